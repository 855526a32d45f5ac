package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/cpc/field"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"wmcode": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
	})
}

// status N PROGRAM ARGS... runs a program, which must exit with status N.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := "exit status 0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] {
		ts.Fatalf("%s, want %s", got, args[0])
	}
}

// runLine runs commands joined by pipes, and returns what a terminal would show.
func runLine(ctx context.Context, line string) (shown string, status int) {
	var piped, messages string
	for command := range strings.SplitSeq(line, " | ") {
		var stdout, stderr strings.Builder
		root := newCommand()
		root.SetIn(strings.NewReader(piped))
		status = cli.Run(ctx, root, strings.Fields(strings.ReplaceAll(command, "'", ""))[1:], &stdout, &stderr)
		piped, messages = stdout.String(), messages+stderr.String()
	}
	return piped + messages, status
}

func TestTheManualShowsWhatHappens(t *testing.T) {
	page, err := os.ReadFile("../../docs/codes.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?m)^\\$ (.*)\n((?:[^$`].*\n)*)").FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r", ""), -1)
	if len(examples) < 10 {
		t.Fatalf("found only %d examples", len(examples))
	}
	for _, example := range examples {
		if got, _ := runLine(t.Context(), example[1]); got != example[2] {
			t.Errorf("%s prints\n%s\nand the manual says\n%s", example[1], got, example[2])
		}
	}
}

func TestExamplesInTheHelpWork(t *testing.T) {
	root := newCommand()
	for _, cmd := range append(root.Commands(), root) {
		for line := range strings.Lines(cmd.Example) {
			if shown, status := runLine(t.Context(), line); status != 0 && !strings.Contains(line, "words.txt") {
				t.Errorf("%s: status %d, %s", line, status, shown)
			}
		}
	}
}

func TestAnInterruptEndsAWaitForInput(t *testing.T) {
	for _, args := range [][]string{{"check", "-"}, {"decode", "gham:8", "-"}} {
		ctx, interrupt := context.WithCancel(t.Context())
		input, keyboard := io.Pipe()
		go func() {
			_, _ = keyboard.Write([]byte("0")) // returns once the command is reading
			interrupt()
		}()
		var stderr strings.Builder
		root := newCommand()
		root.SetIn(input)
		if status := cli.Run(ctx, root, args, io.Discard, &stderr); status != cli.ExitError || !strings.Contains(stderr.String(), "interrupted") {
			t.Errorf("%v: status %d, %s", args, status, &stderr)
		}
		_ = keyboard.Close()
	}
}

func FuzzParseBinomial(f *testing.F) {
	f.Add("31")
	f.Add(" x^14 + 2")
	gf13, err := field.New(13)
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, a, err := parseBinomial(text, gf13)
		if err != nil {
			return
		}
		if n2, a2, err := parseBinomial(fmt.Sprintf("x^%d-%d", n, a), gf13); err != nil || n2 != n || a2 != a {
			t.Errorf("%q gave %d and %d, and then %d, %d, %v", text, n, a, n2, a2, err)
		}
	})
}
