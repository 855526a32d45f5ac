package ffmpeg

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

const (
	longestLine = 400
	keptLines   = 64 // of the first, and again of the last
)

var (
	levelTag   = regexp.MustCompile(`\[(panic|fatal|error|warning)\] `)
	contextTag = regexp.MustCompile(`\[[^\]]* @ (0x)?[0-9a-fA-F]+\] `)
)

// Log keeps the first and last of a program's distinct messages, in bounded
// memory. It is safe for concurrent use.
type Log struct {
	mu       sync.Mutex
	partial  []byte
	messages []message
	errors   int
}

type message struct {
	text    string
	isError bool
}

// Write takes the program's standard error.
func (l *Log) Write(data []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, b := range data {
		if b == '\n' {
			l.add(string(l.partial))
			l.partial = l.partial[:0]
		} else if len(l.partial) < longestLine {
			l.partial = append(l.partial, b)
		}
	}
	return len(data), nil
}

func (l *Log) add(line string) {
	level := levelTag.FindString(line)
	text := contextTag.ReplaceAllString(strings.Replace(line, level, "", 1), "")
	m := message{text: Printable(text), isError: level != "" && level != "[warning] "}
	if m.text == "" {
		return
	}
	if m.isError {
		l.errors++
	}
	if slices.Contains(l.messages, m) {
		return
	}
	if len(l.messages) == 2*keptLines {
		l.messages = slices.Delete(l.messages, keptLines, keptLines+1)
	}
	l.messages = append(l.messages, m)
}

// Printable trims text that came from a file and drops its control characters.
func Printable(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return -1
	}, text))
}

// Errors counts the messages at the level of an error.
func (l *Log) Errors() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.errors
}

// Find returns the first message that holds one of the phrases, or "".
func (l *Log) Find(phrases ...string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, m := range l.messages {
		if slices.ContainsFunc(phrases, func(phrase string) bool { return strings.Contains(m.text, phrase) }) {
			return m.text
		}
	}
	return ""
}

// Summary returns the first two errors, which name the cause; later ones tend
// to name its consequences.
func (l *Log) Summary() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	var texts []string
	for _, m := range l.messages {
		if m.isError && len(texts) < 2 {
			texts = append(texts, strings.TrimRight(m.text, ".:- "))
		}
	}
	return strings.Join(texts, "; ")
}
