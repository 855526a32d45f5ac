package expiry

import (
	"strings"
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	zone, err := time.LoadLocation("America/New_York")
	if err != nil {
		t.Fatal(err)
	}
	now := time.Date(2030, 3, 1, 9, 0, 0, 0, zone) // the clocks go forward on the 10th
	for text, want := range map[string]string{
		" Never ":                       "0001-01-01T00:00:00Z",
		"30d":                           "2030-03-31T09:00:00-04:00",
		"2 weeks":                       "2030-03-15T09:00:00-04:00",
		"1h30m":                         "2030-03-01T10:30:00-05:00",
		"2030-03-01":                    "2030-03-01T23:59:59-05:00",
		"2030-03-10":                    "2030-03-10T23:59:59-04:00",
		"2030-07-01 18:00 Europe/Paris": "2030-07-01T18:00:00+02:00",
		"2030-07-01 UTC":                "2030-07-01T23:59:59Z",
		"2030-07-01T18:00:00+05:30":     "2030-07-01T18:00:00+05:30",
		"2030-02-28":                    "is past",
		"-3h":                           "is past",
		"01/04/2030":                    "must be like",
		"2030-04-01 18:00 EST":          "must be like",
		"2030-04-01 Mars/Olympus":       "no time zone",
	} {
		end, err := Parse(text, now)
		if err != nil && !strings.Contains(err.Error(), want) || err == nil && end.Format(time.RFC3339) != want {
			t.Errorf("%q gives %v, %v; want %s", text, end, err, want)
		}
	}
}
