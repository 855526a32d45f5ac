package media

import (
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// What MediaInfo may say differently of a copy, by its names. It reads the
// containers and the codecs' headers with code of its own, so it checks the
// list of differences that the audit allows.
const secondOpinionFree = `` +
	// The bytes, and the program that wrote them.
	`.*\.(File.*|(Source_)?StreamSize|(Header|Data|Footer)Size|IsTruncated|UniqueID|MD5_Unencoded|Encoded_.*|Tagged_Date|CodecID_Compatible)|` +
	`.*\.(BitRate|BitRate_Nominal|BitRate_Encoded|OverallBitRate.*|Interleave.*|.*_Source)|` +
	// The encoder's choice within the level, and FFV1's newest version.
	`Video.\.(Format_Settings_RefFrames|Format_Version)|` +
	// Counts that take in a codec's padding and an edit list's hidden frames. compareFiles counts what is played.
	`.*\.(FrameCount|SamplingCount|Source_.*)`

// secondOpinion returns MediaInfo's facts, under names such as "Video0.Format_Level".
func secondOpinion(t *testing.T, path string) map[string]string {
	t.Helper()
	text, err := exec.CommandContext(t.Context(), "mediainfo", "--Output=JSON", path).Output()
	if err != nil {
		t.Fatalf("mediainfo, which scripts/setup.sh installs: %v", err)
	}
	var report struct {
		Media struct{ Track []map[string]json.RawMessage }
	}
	if err := json.Unmarshal(text, &report); err != nil {
		t.Fatal(err)
	}
	facts, counts := map[string]string{}, map[string]int{}
	for _, track := range report.Media.Track {
		var kind string
		var extra map[string]json.RawMessage
		_, _ = json.Unmarshal(track["@type"], &kind), json.Unmarshal(track["extra"], &extra)
		delete(track, "extra")
		for _, fields := range []map[string]json.RawMessage{track, extra} {
			for name, value := range fields {
				facts[fmt.Sprintf("%s%d.%s", kind, counts[kind], name)] = string(value)
			}
		}
		counts[kind]++
	}
	return facts
}

// askMediaInfo checks that it finds the same in both files, but for the facts that match a pattern.
func askMediaInfo(t *testing.T, source, copied, except string) {
	t.Helper()
	before, after := secondOpinion(t, source), secondOpinion(t, copied)
	if before["General0.Format"] == `"MPEG-4"` {
		except += `|.*\.BitRate_(Maximum|Mode)` // the muxer measures these for its btrt box
	}
	if before["Video0.Format"] == `"MPEG Video"` && before["Video0.BitRate_Maximum"] == "" && before["Video0.BitRate_Mode"] != `"CBR"` {
		except += `|Video.\.BufferSize` // it promises nothing with no rate, and the encoder derives it from its aim
	}
	free := regexp.MustCompile(`^(` + secondOpinionFree + `|` + except + `)$`)
	for name, value := range before {
		// Times may differ by a codec's last frame, and Ogg numbers its streams at random.
		old, _ := strconv.ParseFloat(strings.Trim(value, `"`), 64)
		now, err := strconv.ParseFloat(strings.Trim(after[name], `"`), 64)
		near := (strings.HasSuffix(name, "Duration") || strings.HasSuffix(name, "Delay")) && err == nil && math.Abs(old-now) < 0.085
		// MediaInfo 23 reads an edit's offset on the movie's clock, which ffmpeg 9 chooses anew, and so moves captions by less than a frame.
		near = near || strings.Contains(name, ".Duration_Start") && err == nil && math.Abs(old-now) < 0.02
		random := strings.HasSuffix(name, ".ID") && before["General0.Format"] == `"Ogg"`
		if after[name] != value && !near && !random && !free.MatchString(name) {
			t.Errorf("MediaInfo: %s was %s and is %s", name, value, after[name])
		}
	}
}
