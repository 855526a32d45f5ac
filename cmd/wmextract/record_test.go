package main

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/extract"
)

func TestJSONNumbers(t *testing.T) {
	for want, m := range map[string]extract.Mark{
		`"false_alarm":1.3e-38,`:  {LogFalseAlarm: math.Log(1.234e-38)},
		`"false_alarm":1e-300,`:   {LogFalseAlarm: math.Inf(-1)},
		`"start":0,"end":0.3333,`: {Start: -1e-9, End: 1.0 / 3},
	} {
		got, err := json.Marshal(newRecord([]string{"a"}, extract.Result{Marks: []extract.Mark{m}}, nil, nil))
		if err != nil || !strings.Contains(string(got), want) {
			t.Errorf("got %s, %v; want %s in it", got, err, want)
		}
	}
}
