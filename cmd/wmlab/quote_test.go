package main

import (
	"os/exec"
	"strings"
	"testing"
)

func TestQuoteSurvivesAShell(t *testing.T) {
	words := []string{"plain-1.mp4", "", "two words", "it's", "a$HOME-b", "a;b", "`x`", "*", "~", `back\slash`, "é\n"}
	got, err := exec.CommandContext(t.Context(), "sh", "-c", "printf '%s|' "+shellQuote(words)).Output()
	if want := strings.Join(words, "|") + "|"; err != nil || string(got) != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}
