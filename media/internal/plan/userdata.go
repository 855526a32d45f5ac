package plan

import (
	"slices"
	"strconv"

	"github.com/cyclemark/cyclemark/media/internal/bitstream"
	"github.com/cyclemark/cyclemark/media/internal/nut"
	"github.com/cyclemark/cyclemark/media/internal/scan"
)

// Stage is an ffmpeg that only encodes one video stream, from NUT to NUT. Raw
// frames cannot carry captions, so they are put into its packets, which the
// plan's own ffmpeg then copies.
type Stage struct {
	Args     []string
	Codec    bitstream.Codec
	UserData []scan.Message // in the order of display
	// Reach is how many seconds after a frame's time a message still belongs to
	// it. Each of two fields may have a packet of its own.
	Reach float64
}

// carriedUserData returns the messages that the copy can hold, and warns of the others.
func (j *videoJob) carriedUserData() (carried []scan.Message) {
	if j.packets == nil {
		return nil
	}
	var lost []string
	for _, message := range j.packets.UserData {
		if bitstream.Codec(j.codec).Holds(message.Kind) && !j.packets.Unordered() {
			carried = append(carried, message)
		} else if !slices.Contains(lost, message.Kind.String()) {
			lost = append(lost, message.Kind.String())
		}
	}
	why := "cannot be written into " + j.codec
	if j.packets.Unordered() {
		why = "cannot be put in order, since the source does not state its frames' times"
	}
	for _, name := range lost {
		j.warn("%s loses its %s", j.stream.Title(), name+", which "+why)
	}
	if len(j.packets.UserData) > 0 {
		j.excuse(j.stream, userDataTypes()...)
	}
	j.expected[j.stream].userData = carried
	return carried
}

// addStage finishes a stream whose encoder's options were collected apart from the main command's.
func (j *videoJob) addStage(main output, userData []scan.Message) {
	stage := Stage{Codec: bitstream.Codec(j.codec), UserData: userData, Reach: 0.25 / j.stream.FrameRate().Float()}
	if j.stream.Interlaced() {
		stage.Reach *= 3
	}
	options := *j.options
	stage.Args = slices.Concat(pipeInput(), []string{"-i", "pipe:0", "-map", "0:0"}, options, j.Source.Version.KeepFrames(), []string{
		"-output_ts_offset", strconv.Itoa(nut.TimeOffset), "-avoid_negative_ts", "disabled", "-flush_packets", "1", "-write_index", "0", "-f", "nut", "pipe:1",
	})
	j.Stages[len(j.Timings)] = stage
	main.set("c", "copy")
	if i := slices.Index(options, "-field_order:0"); i >= 0 {
		main.set("field_order", options[i+1])
	}
	if j.codec != "mpeg2video" && !words("mov matroska flv nut").has(j.container.demuxer) {
		main.set("bsf", "dump_extra") // parameter sets before each key frame
	}
}
