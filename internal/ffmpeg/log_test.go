package ffmpeg

import (
	"fmt"
	"testing"
)

func TestLogNamesTheFirstErrorsInBoundedMemory(t *testing.T) {
	var log Log
	fmt.Fprint(&log, "[mov @ 0x55aa] [warning] odd\n[h264 @ 000001f2] [error] bad \x1b[2Jslice.\r\n[fatal] ga")
	fmt.Fprint(&log, "ve up\n")
	for i := range 1000 {
		fmt.Fprintf(&log, "[error] frame %d\n", i)
	}
	if got := log.Summary(); got != "bad [2Jslice; gave up" {
		t.Errorf("summary %q", got)
	}
	if log.Errors() != 1002 || len(log.messages) != 2*keptLines || log.Find("frame 999") == "" {
		t.Errorf("%d errors in %d messages", log.Errors(), len(log.messages))
	}
}
