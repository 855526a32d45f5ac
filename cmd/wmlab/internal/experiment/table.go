package experiment

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// value is whatever TOML holds. Its own decoder cannot say which of several
// [[video]] tables a mistake is in, so values are checked here.
type value = any

var errNoKey = errors.New("there is no key")

// table hands out the values of a TOML table, and remembers the first mistake.
type table struct {
	values map[string]value
	known  []string
	err    error
}

func (t *table) fail(key string, err error) {
	if t.err == nil && err != nil {
		t.err = fmt.Errorf("%s: %w", key, err)
	}
}

func (t *table) take(key string) (value, bool) {
	t.known = append(t.known, key)
	v, given := t.values[key]
	return v, given
}

// finish returns the first mistake. A key that nothing asked for comes first,
// as it often explains the others.
func (t *table) finish() error {
	for _, key := range slices.Sorted(maps.Keys(t.values)) {
		if slices.Contains(t.known, key) {
			continue
		}
		stem := func(s string) string {
			return strings.TrimSuffix(strings.ReplaceAll(strings.ToLower(s), "-", "_"), "s")
		}
		if at := slices.IndexFunc(t.known, func(k string) bool { return stem(k) == stem(key) }); at >= 0 {
			return fmt.Errorf("%w %q; did you mean %s?", errNoKey, key, t.known[at])
		}
		return fmt.Errorf("%w %q here; the keys are %s", errNoKey, key, strings.Join(t.known, ", "))
	}
	return t.err
}

// one returns a key's value, or usual if it is not given.
func one[T comparable](t *table, key string, convert func(value) (T, error), usual T) T {
	v, given := t.take(key)
	if !given {
		return usual
	}
	converted, err := convert(v)
	if t.fail(key, err); err != nil {
		return usual
	}
	return converted
}

// many is one for a list of different values. A lone value is a list of one.
func many[T comparable](t *table, key string, convert func(value) (T, error), usual ...T) []T {
	v, given := t.take(key)
	if !given {
		return usual
	}
	items, isList := v.([]value)
	if !isList {
		items = []value{v}
	}
	if len(items) == 0 {
		t.fail(key, errors.New("the list is empty; leave the key out to get its default"))
		return usual
	}
	var list []T
	for _, item := range items {
		converted, err := convert(item)
		if err == nil && slices.Contains(list, converted) {
			err = fmt.Errorf("%s is listed twice", show(item))
		}
		if t.fail(key, err); err != nil {
			return usual
		}
		list = append(list, converted)
	}
	return list
}

func show(v value) string {
	switch v := v.(type) {
	case string:
		return fmt.Sprintf("%q", v)
	case []value, []map[string]value:
		return "a list"
	case map[string]value:
		return "a table"
	}
	return fmt.Sprint(v)
}

func text(v value) (string, error) {
	if s, ok := v.(string); ok && strings.TrimSpace(s) != "" {
		return strings.TrimSpace(s), nil
	}
	return "", fmt.Errorf("expected text in quotes, not %s", show(v))
}

func truth(v value) (bool, error) {
	if b, ok := v.(bool); ok {
		return b, nil
	}
	return false, fmt.Errorf("expected true or false, not %s", show(v))
}

func number(least, most float64) func(value) (float64, error) {
	return func(v value) (float64, error) {
		x, ok := v.(float64)
		if n, isWhole := v.(int64); isWhole {
			x, ok = float64(n), true
		}
		if !ok || !(x >= least && x <= most) {
			return 0, fmt.Errorf("expected a number from %g to %g, not %s", least, most, show(v))
		}
		return x, nil
	}
}

func whole(least, most int) func(value) (int, error) {
	return func(v value) (int, error) {
		x, err := number(float64(least), float64(most))(v)
		if err != nil || x != float64(int(x)) {
			return 0, fmt.Errorf("expected a whole number from %d to %d, not %s", least, most, show(v))
		}
		return int(x), nil
	}
}

// tables returns those under a key, be it [key] or [[key]].
func tables(t *table, key string) []map[string]value {
	switch v, _ := t.take(key); v := v.(type) {
	case nil:
	case map[string]value:
		return []map[string]value{v}
	case []map[string]value:
		return v
	default:
		t.fail(key, fmt.Errorf("expected a table, not %s", show(v)))
	}
	return nil
}
