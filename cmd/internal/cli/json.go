package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
)

// PrintJSON writes value as one line of JSON that is safe to show on a terminal.
func PrintJSON[T any](w io.Writer, value T) error {
	var encoded strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	// encoding/json lets DEL, the C1 controls and direction overrides through.
	var line strings.Builder
	for _, r := range encoded.String() {
		if r != '\n' && steersTerminal(r) {
			fmt.Fprintf(&line, `\u%04x`, r)
		} else {
			line.WriteRune(r)
		}
	}
	_, err := io.WriteString(w, line.String())
	return err
}

// Seconds rounds a time to the tenth of a millisecond that JSON shows.
func Seconds(seconds float64) float64 {
	return math.Round(seconds*1e4)/1e4 + 0 // adding zero turns −0 into 0
}
