package version

import "testing"

func TestABuildWithNoReleaseSaysSo(t *testing.T) {
	if got := String(); got != "devel" {
		t.Errorf("got %q", got)
	}
}
