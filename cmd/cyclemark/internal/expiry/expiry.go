// Package expiry reads the end of a link as people type it.
package expiry

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // for a machine with no table of zones
)

var span = regexp.MustCompile(`^(\d{1,6}) ?(s|m|min|minutes?|h|hours?|d|days?|w|weeks?)$`)

// Parse takes "never", which gives the zero time; a duration from now, such as 30d; a date,
// through whose whole day the link works; or a date with a time. The last two may be followed by
// a zone, such as Europe/Paris, and are otherwise in now's. A time that is past is refused.
func Parse(text string, now time.Time) (time.Time, error) {
	text = strings.Join(strings.Fields(text), " ")
	if strings.EqualFold(text, "never") {
		return time.Time{}, nil
	}
	end, err := parse(text, now)
	if err == nil && !end.After(now) {
		err = fmt.Errorf("%s is past; to end a link now, revoke it", Format(end))
	}
	return end.Truncate(time.Second), err
}

func parse(text string, now time.Time) (time.Time, error) {
	if parts := span.FindStringSubmatch(strings.ToLower(text)); parts != nil {
		count, _ := strconv.Atoi(parts[1]) // the pattern has digits
		if days := map[byte]int{'d': 1, 'w': 7}[parts[2][0]]; days > 0 {
			return now.AddDate(0, 0, days*count), nil
		}
		return now.Add(time.Duration(count) * map[byte]time.Duration{'s': time.Second, 'm': time.Minute, 'h': time.Hour}[parts[2][0]]), nil
	}
	if length, err := time.ParseDuration(text); err == nil {
		return now.Add(length), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02 15:04Z07:00", "2006-01-02 15:04 Z07:00"} {
		if end, err := time.Parse(layout, text); err == nil {
			return end, nil
		}
	}
	zone := now.Location()
	if at := strings.LastIndex(text, " "); at > 0 && (strings.Contains(text[at:], "/") || text[at+1:] == "UTC") {
		var err error
		if zone, err = time.LoadLocation(text[at+1:]); err != nil {
			return time.Time{}, fmt.Errorf("%q is no time zone; one is like Europe/Paris", text[at+1:])
		}
		text = text[:at]
	}
	if day, err := time.ParseInLocation(time.DateOnly, text, zone); err == nil {
		return day.AddDate(0, 0, 1).Add(-time.Second), nil
	}
	for _, layout := range []string{"2006-01-02 15:04", "2006-01-02T15:04", time.DateTime, "2006-01-02T15:04:05"} {
		if end, err := time.ParseInLocation(layout, text, zone); err == nil {
			return end, nil
		}
	}
	return time.Time{}, errors.New(`it must be like 30d, 12h, 2030-03-01, "2030-03-01 18:00 Europe/Paris" or never`)
}

// Format states a time with its offset from UTC.
func Format(t time.Time) string {
	return strings.TrimSuffix(t.Format("2 Jan 2006, 15:04 UTC-07:00"), "+00:00")
}
