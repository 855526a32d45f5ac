package experiment

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/cyclemark/cyclemark/media"
)

// MaxSeed is the largest seed.
const MaxSeed = math.MaxInt32

const maxFileBytes = 1 << 20

// Load reads an experiment file. Its errors name the file.
func Load(path string) (Experiment, error) {
	raw, err := readSmall(path)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	var e Experiment
	if err == nil {
		e, err = Parse(raw)
	}
	if err != nil {
		return e, fmt.Errorf("%s: %w", path, err)
	}
	return e, nil
}

func readSmall(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	raw, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if len(raw) > maxFileBytes {
		return nil, errors.New("it is too large to be an experiment file")
	}
	return raw, err
}

// Parse reads the TOML of an experiment, in UTF-8 or in UTF-16 with its mark.
func Parse(raw []byte) (Experiment, error) {
	source, err := decode(raw)
	if err != nil {
		return Experiment{}, err
	}
	var top table
	if _, err := toml.Decode(source, &top.values); err != nil {
		if e, ok := errors.AsType[toml.ParseError](err); ok {
			err = fmt.Errorf("line %d is not valid TOML: %s", e.Position.Line, e.Message)
		}
		return Experiment{}, err
	}
	e := Experiment{
		Title: one(&top, "title", text, "Cyclemark experiment"),
		Seed:  one(&top, "seed", whole(0, MaxSeed), 1),
	}
	video, audio := tables(&top, "video"), tables(&top, "audio")
	if err := top.finish(); errors.Is(err, errNoKey) {
		return e, fmt.Errorf("%w (a study's keys go below [[video]] or [[audio]])", err)
	} else if err != nil {
		return e, err
	}
	if err := e.add(media.Video, video); err != nil {
		return e, err
	}
	if err := e.add(media.Audio, audio); err != nil {
		return e, err
	}
	if len(e.Studies) == 0 {
		return e, errors.New("it has no [[video]] or [[audio]] table; `wmlab example` prints a file to start from")
	}
	return e, nil
}

func decode(raw []byte) (string, error) {
	raw, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	if err != nil {
		return "", err
	}
	source := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(raw))
	for i, line := range bytes.Split([]byte(source), []byte("\n")) {
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return "", fmt.Errorf("line %d is not UTF-8 text; save the file as UTF-8", i+1)
		}
	}
	return source, nil
}

func (e *Experiment) add(kind media.Kind, tables []map[string]value) error {
	for i, values := range tables {
		name := strings.ToUpper(string(kind[:1])) + string(kind[1:])
		if len(tables) > 1 {
			name = fmt.Sprintf("%s %d", name, i+1)
		}
		s, err := parseStudy(&table{values: values}, kind, name)
		if err == nil && slices.ContainsFunc(e.Studies, func(other Study) bool { return other.Name == s.Name }) {
			err = fmt.Errorf("name: another study is called %q too", s.Name)
		}
		if err != nil {
			return fmt.Errorf("[[%s]] number %d: %w", kind, i+1, err)
		}
		e.Studies = append(e.Studies, s)
	}
	return nil
}
