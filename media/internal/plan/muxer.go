package plan

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/internal/ffmpeg"
	"github.com/cyclemark/cyclemark/media/internal/probe"
)

// muxerOptions returns the options that concern the whole output.
func (p *Plan) muxerOptions() []string {
	chapters := "1"
	if p.Movie != nil {
		chapters = "-1"
	}
	args := []string{"-map_metadata:g", "1:g", "-map_chapters", chapters, "-max_muxing_queue_size", "65536", "-f", p.muxer()}
	tags := p.Source.Format.Tags
	for _, name := range sortedNames(tags) {
		if isStatistic(name) || isBrand(name) {
			args = append(args, "-metadata", name+"=")
		}
	}
	args = append(args, p.movedTags()...)
	switch p.container.muxer {
	case "mp4", "mov", "ipod", "3gp":
		return append(args, p.mp4Options()...)
	case "mpegts":
		args = slices.Concat(args, p.programs(), p.keepClock())
		if slices.ContainsFunc(p.Changed, func(s *probe.Stream) bool { return s.Codec == "aac_latm" }) && !p.keepsPlainAAC() {
			args = append(args, "-mpegts_flags", "latm")
		}
		if p.container.extensions.has("m2ts") {
			return append(args, "-mpegts_m2ts_mode", "1")
		}
		return append(args, "-mpegts_m2ts_mode", "0")
	case "mpeg", "vob":
		if p.muxer() == "dvd" {
			return append(args, "-muxrate", "10080000")
		} else if p.container.muxer == "mpeg" {
			return append(args, "-packetsize", strconv.Itoa(p.packetSize()))
		}
	case "wav":
		if tags.Get("time_reference") != "" {
			args = append(args, "-write_bext", "1")
		}
		return append(args, "-rf64", "auto")
	case "aiff", "adts":
		if len(tags) > 0 || len(p.covers()) > 0 {
			return append(args, "-write_id3v2", "1")
		}
	case "yuv4mpegpipe":
		return append(args, "-strict", "unofficial")
	}
	return args
}

// keepClock gives a transport stream its source's times, to which cues, subtitles and the next segment refer.
func (p *Plan) keepClock() []string {
	// The muxer adds this many seconds to every time, and needs half of them for its clock to lead by.
	const lead, leastStart = 1.4, 1.0
	if !p.SameContainer() || p.Origin < leastStart {
		return nil
	}
	return []string{"-avoid_negative_ts", "disabled", "-output_ts_offset", ffmpeg.Seconds(p.Origin - lead)}
}

// muxer returns ffmpeg's muxer. It has one for each kind of program stream.
func (p *Plan) muxer() string {
	const packStart, mpeg2Marker = "\x00\x00\x01\xba", 1
	switch {
	case p.container.demuxer != "mpeg" || !p.SameContainer():
	case slices.ContainsFunc(p.Source.Streams, func(s *probe.Stream) bool { return s.Codec == "dvd_nav_packet" }):
		return "dvd"
	case strings.HasPrefix(p.Head, packStart) && len(p.Head) > 4 && p.Head[4]>>6 == mpeg2Marker:
		return "vob"
	}
	return p.container.muxer
}

// keepsPlainAAC reports whether some AAC is not in LATM. A transport stream's muxer frames all of it alike.
func (p *Plan) keepsPlainAAC() bool {
	return slices.ContainsFunc(p.kept, func(s *probe.Stream) bool { return s.Codec == "aac" })
}

// packetSize returns bytes that are few beside a frame's. A program stream
// states the time only of the first frame that begins in each packet.
func (p *Plan) packetSize() int {
	size := 2048
	for _, s := range p.Changed {
		for s.Type == probe.Video && size > 256 && float64(16*8*size) > p.Source.BitRate(s)/s.FrameRate().Float() {
			size /= 2
		}
	}
	return size
}

// movedTags carries the tags of an Ogg file, which belong to its stream, to
// the file in another container.
func (p *Plan) movedTags() []string {
	if p.Source.Format.Name == "ogg" && !p.SameContainer() {
		return []string{"-map_metadata:g", "1:s:0"}
	}
	return nil
}

func isBrand(name string) bool {
	return words("major_brand minor_version compatible_brands").has(strings.ToLower(name))
}

func (p *Plan) mp4Options() []string {
	// The tags that have a box of their own. Any other needs QuickTime's keyed
	// list, which takes the place of these boxes and of cover art.
	const boxed words = "title artist album_artist composer album date encoder comment genre copyright grouping lyrics " +
		"description synopsis show episode_id network keywords episode_sort season_number media_type hd_video " +
		"gapless_playback compilation track disc tmpo creation_time location location-* timecode"
	flags := ""
	if p.FastStart {
		flags += "+faststart"
	}
	keyed := slices.ContainsFunc(sortedNames(p.Source.Format.Tags), func(name string) bool {
		return !boxed.has(strings.ToLower(name)) && !isBrand(name) && !isStatistic(name)
	})
	if keyed && p.hasVideo() && len(p.covers()) == 0 {
		flags += "+use_metadata_tags"
	}
	// FLAC and TrueHD in MP4 count as experimental in ffmpeg 5.
	args := []string{"-strict", "experimental"}
	if p.Movie != nil {
		args = append(args, "-write_tmcd", "0", "-use_stream_ids_as_track_ids", "1")
	}
	// The muxer chooses QuickTime's brand, and those that promise fragments no longer hold.
	brand := p.Source.Format.Tags.Get("major_brand")
	if p.Movie != nil && p.container.muxer == "mp4" && words("mp41 mp42 avc1 iso2 M4V* M4A M4B f4v").has(strings.TrimSpace(brand)) && len(brand) == 4 {
		args = append(args, "-brand", brand)
	}
	// The usual clock of milliseconds cannot state a length to the sample. A finer one must fit 32 bits.
	if rate := p.Changed[0].SampleRate; !p.hasVideo() && rate*p.Source.Format.Duration < 1<<31 {
		args = append(args, "-movie_timescale", strconv.Itoa(int(rate)))
	}
	if flags != "" {
		args = append(args, "-movflags", flags)
	}
	return args
}

func (p *Plan) hasVideo() bool {
	return slices.ContainsFunc(p.Source.Streams, func(s *probe.Stream) bool { return s.Type == probe.Video })
}

// programs keeps the channels of a transport stream, with their numbers and names.
func (p *Plan) programs() (args []string) {
	count := 0
	for _, program := range p.Source.Programs {
		var members string
		for _, member := range program.Streams {
			if i := slices.IndexFunc(p.kept, func(s *probe.Stream) bool { return s.Index == member.Index }); i >= 0 {
				members += ":st=" + strconv.Itoa(i)
			}
		}
		if members == "" || program.Number < 1 {
			continue
		}
		args = append(args, "-program", fmt.Sprintf("program_num=%d%s", program.Number, members))
		for _, name := range []string{"service_name", "service_provider"} {
			if value := program.Tags.Get(name); value != "" {
				args = append(args, "-metadata:p:"+strconv.Itoa(count), name+"="+value)
			}
		}
		if pid := probe.ParseNumber(program.Facts["pmt_pid"]); count == 0 && pid >= 0x20 && int(pid)+len(p.Source.Programs) <= 0x1FFA && !p.usesPID(int(pid)) {
			args = append(args, "-mpegts_pmt_start_pid", strconv.Itoa(int(pid)))
		}
		count++
	}
	if id := probe.ParseNumber(p.Source.Streams[0].Facts["ts_id"]); id > 0 {
		args = append(args, "-mpegts_transport_stream_id", strconv.Itoa(int(id)))
	}
	return args
}

// usesPID reports whether a stream has one of the numbers that the programmes' tables would get, counting from the first.
func (p *Plan) usesPID(first int) bool {
	return slices.ContainsFunc(p.kept, func(s *probe.Stream) bool {
		id, _ := strconv.ParseInt(s.ID, 0, 32)
		return int(id) >= first && int(id) < first+len(p.Source.Programs)
	})
}
