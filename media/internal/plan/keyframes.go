package plan

import (
	"fmt"
	"math"
	"runtime"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
)

// longestArgument returns the bytes that the system allows one option, with room for the rest of the command.
func longestArgument() int {
	if runtime.GOOS == "windows" {
		return 24_000
	}
	return 120_000
}

// keepsKeyFrames reports whether the copy is to have the source's key frames
// and no others. Flags for the encoder turn an editor's intra format into a viewer's.
func (j *videoJob) keepsKeyFrames() bool {
	const inter words = tunableCodecs + " mpeg1video mpeg2video mpeg4 msmpeg4v2 msmpeg4v3 wmv1 wmv2 flv1 h263 theora"
	return j.packets != nil && len(j.packets.Keys) > 0 && inter.has(j.codec) &&
		(!j.packets.Intra() || j.codec == j.stream.Codec && j.CRF == nil && !j.Lossless)
}

// keepKeyFrames forces the source's key frames, and stops the encoder from adding its own.
func (j *videoJob) keepKeyFrames() error {
	if !j.keepsKeyFrames() {
		if words("mpeg1video mpeg2video").has(j.codec) {
			j.set("g", "15")
		} else if j.codec == "mpeg4" {
			j.set("g", "250")
		}
		return nil
	}
	j.expected[j.stream].keyFrames = true
	// With a GOP of 1, x265 would declare an Intra profile.
	if j.packets.Intra() && (j.codec != "hevc" || j.stream.Profile == "Rext") {
		j.set("g", "1")
		return nil
	}
	const never, longestMPEG = "1000000000", 600
	switch longest := j.longestGOP(); {
	case j.codec == "h264":
		j.params = append(j.params, "keyint=infinite", "scenecut=0")
		j.set("forced-idr", "1")
	case j.codec == "hevc":
		j.params = append(j.params, "keyint=-1", "scenecut=0", "open-gop=0")
		j.set("forced-idr", "1")
	case j.encoder == "libsvtav1", j.codec == "theora":
		j.set("g", strconv.Itoa(longest)) // they may ignore what is forced, and then keep at least a fixed GOP
	case tunableCodecs.has(j.codec):
		j.set("g", never, "keyint_min", never)
	case longest < longestMPEG:
		j.set("g", strconv.Itoa(longestMPEG), "sc_threshold", never)
	default:
		j.set("g", never, "sc_threshold", never, "strict", "experimental")
	}
	return j.forceKeyFrames()
}

func (j *videoJob) longestGOP() int {
	keys := j.packets.Keys
	longest := len(j.packets.Times) - keys[len(keys)-1]
	for i := 1; i < len(keys); i++ {
		longest = max(longest, keys[i]-keys[i-1])
	}
	return longest
}

func (j *videoJob) forceKeyFrames() error {
	if j.packets.Intra() {
		j.set("force_key_frames", "expr:1")
		return nil
	}
	times, tick, period := j.packets.Times, j.tick.Float(), 1/j.stream.FrameRate().Float()
	// An edit list hides the frames before the start, and a broadcast cannot show those before its first key frame.
	start := max(float64(j.stream.Start), times[j.packets.Keys[0]])
	var list []string
	frames := []int{0}
	for _, key := range j.packets.Keys {
		if times[key] > start+1e-4 {
			list = append(list, justBefore(math.Round((times[key]-j.Origin)/tick)*tick, min(period, times[key]-times[key-1])))
			frames = append(frames, int(math.Round((times[key]-start)/period)))
		}
	}
	switch text := strings.Join(list, ","); {
	case text == "":
	case len(text) <= longestArgument():
		j.set("force_key_frames", text)
	case j.Source.Version >= ffmpeg.V7_0:
		path, err := j.writeScratch(j.stream, []byte(text))
		j.set("/force_key_frames", path)
		return err
	default:
		// If this too is too long, the audit says that the key frames moved.
		if text = fmt.Sprintf("expr:st(0,round(t/%.12f));%s", period, keyExpression(keyRuns(frames))); len(text) <= longestArgument() {
			j.set("force_key_frames", text)
		} else {
			j.set("force_key_frames", fmt.Sprintf("expr:not(mod(n,%d))", j.longestGOP()))
		}
	}
	return nil
}

// justBefore writes, in few digits, a time that is nearer to a frame's than to that of the frame a gap earlier.
func justBefore(time, gap float64) string {
	digits := min(6, max(0, int(math.Ceil(-math.Log10(0.4*max(gap, 1e-6))))))
	scale := math.Pow10(digits)
	return strconv.FormatFloat(math.Floor((time-2e-6)*scale)/scale, 'f', digits, 64)
}

// keyRun is a stretch of frames, up to the next run, with a key frame at every step from the first.
type keyRun struct{ first, step int }

// keyRuns codes rising frame numbers by run length. A run may end with a short GOP, as at a cut.
func keyRuns(keys []int) (runs []keyRun) {
	for i := 0; i < len(keys); {
		if i == len(keys)-1 {
			return append(runs, keyRun{keys[i], math.MaxInt32})
		}
		run := keyRun{keys[i], max(1, keys[i+1]-keys[i])}
		for i++; i+1 < len(keys) && keys[i]-keys[i-1] == run.step && keys[i+1]-keys[i] <= run.step; i++ {
			continue
		}
		runs = append(runs, run)
	}
	return runs
}

// keyExpression is a binary search for the run of the frame number in variable 0, in ffmpeg's expression language.
func keyExpression(runs []keyRun) string {
	if len(runs) == 1 {
		return fmt.Sprintf("eq(mod(ld(0),%d),%d)", runs[0].step, runs[0].first%runs[0].step)
	}
	half := len(runs) / 2
	return fmt.Sprintf("if(lt(ld(0),%d),%s,%s)", runs[half].first, keyExpression(runs[:half]), keyExpression(runs[half:]))
}
