// Package vtt reads cues as WebVTT and SRT files have them, and writes WebVTT that every
// player takes: in order, with only its own tags, and with all other text escaped.
package vtt

import (
	"cmp"
	"fmt"
	"html"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Cue is a text and when it is shown, in seconds.
type Cue struct {
	Start, End float64
	// Settings place it on the picture.
	Settings string
	// Text may have WebVTT's tags, and has its escapes.
	Text string
}

const clock = `(?:(\d{1,3}):)?(\d{1,2}):(\d{1,2})(?:[.,:](\d{1,3})\d*)?`

var (
	timing = regexp.MustCompile(`^\s*` + clock + `\s*[-–—]+\s*>\s*` + clock + `(\s.*)?$`)
	// likeTiming matches what was meant to be one.
	likeTiming = regexp.MustCompile(`\d:\d\d.*-->|-->.*\d:\d\d`)
	number     = regexp.MustCompile(`^\s*\d+\s*$`)
	setting    = regexp.MustCompile(`\b(vertical|line|position|size|align):[\w%,.-]+`)
	// markup matches a tag or an override of ASS. The group has a tag that is kept.
	markup = regexp.MustCompile(`(?i)<(/?(?:i|b|u|ruby|rt))>|</?(?:font|c|v|lang|s|span)(?:[ .][^<>]*)?>|<[\d:.]+>|\{\\[^{}]*\}`)
	atTop  = regexp.MustCompile(`\{\\an[789]\b`)
)

// Parse returns the cues of a text with lines that end in LF, and the number of the first
// line that looks like a cue's times and is not, or 0.
func Parse(text string) (cues []Cue, mistake int) {
	lines := strings.Split(text, "\n")
	webVTT := strings.HasPrefix(strings.TrimSpace(text), "WEBVTT")
	for i, line := range lines {
		times := timing.FindStringSubmatch(line)
		if times == nil {
			if mistake == 0 && likeTiming.MatchString(line) {
				mistake = i + 1
			}
			continue
		}
		c := Cue{Start: seconds(times[1:5]), End: seconds(times[5:9]), Settings: strings.Join(setting.FindAllString(times[9], -1), " ")}
		body := strings.Join(textLines(lines[i+1:], webVTT), "\n")
		if atTop.MatchString(body) && c.Settings == "" {
			c.Settings = "line:0"
		}
		if c.Text = clean(body); c.Text != "" && c.End > c.Start {
			cues = append(cues, c)
		}
	}
	slices.SortStableFunc(cues, func(a, b Cue) int { return cmp.Compare(a.Start, b.Start) })
	return cues, mistake
}

// textLines returns the lines of a cue. In SRT an empty line need not end it.
func textLines(rest []string, webVTT bool) []string {
	end := slices.IndexFunc(rest, func(line string) bool { return timing.MatchString(line) || webVTT && line == "" })
	if end < 0 {
		return rest
	}
	last := end - 1
	for last >= 0 && strings.TrimSpace(rest[last]) == "" {
		last--
	}
	if rest[end] != "" && last > 0 && number.MatchString(rest[last]) { // that of the next cue
		end = last
	}
	return rest[:end]
}

func seconds(parts []string) (sum float64) {
	for _, part := range parts[:3] {
		value, _ := strconv.Atoi(part) // the hours may be missing
		sum = 60*sum + float64(value)
	}
	fraction, _ := strconv.ParseFloat("0."+parts[3]+"0", 64)
	return sum + fraction
}

func clean(body string) string {
	var text strings.Builder
	escapes := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `\h`, " ", "\x00", "", "\r", "")
	at := 0
	for _, match := range append(markup.FindAllStringSubmatchIndex(body, -1), []int{len(body), len(body), -1}) {
		text.WriteString(escapes.Replace(html.UnescapeString(body[at:match[0]])))
		if at = match[1]; match[2] >= 0 {
			text.WriteString(strings.ToLower(body[match[0]:at]))
		}
	}
	lines := strings.Split(strings.ToValidUTF8(text.String(), "\uFFFD"), "\n")
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
	}
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "\n")
}

// Format returns a file of cues, moved later by so many seconds.
func Format(cues []Cue, later float64) []byte {
	file := []byte("WEBVTT\n")
	for _, c := range cues {
		if c.End+later > 0 {
			times := strings.TrimSpace(stamp(max(0, c.Start+later)) + " --> " + stamp(c.End+later) + " " + c.Settings)
			file = fmt.Appendf(file, "\n%s\n%s\n", times, c.Text)
		}
	}
	return file
}

func stamp(seconds float64) string {
	ms := int(math.Round(1000 * seconds))
	return fmt.Sprintf("%02d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
}
