package result

import (
	"bytes"
	"encoding/csv"
	"strconv"
	"strings"
)

// CSV returns the text of results.csv, with a line for each trial.
func (r Results) CSV() []byte {
	lines := [][]string{strings.Fields("study kind file code bits hold aim strength luma_psnr rgb_psnr snr attack reader " +
		"length trial start seconds frames short outcome sent named symbols symbol_errors jod")}
	for _, t := range r.Trials {
		aim, symbolErrors := "", ""
		if t.Marked() {
			aim = t.Setting.Aim.String()
		}
		if t.Symbols > 0 {
			symbolErrors = strconv.Itoa(t.SymbolErrors)
		}
		q := t.Quality
		lines = append(lines, []string{
			Inert(t.Study), string(t.Kind), Inert(t.File), t.Setting.Code, optional(t.Setting.Bits), optional(t.Setting.Hold), aim,
			optional(q.Strength), optional(q.LumaPSNR), optional(q.RGBPSNR), optional(q.SNR), t.Attack, string(t.Reader),
			t.Length.String(), strconv.Itoa(t.Number), decimal(t.Start), decimal(t.Seconds), optional(t.Frames), strconv.FormatBool(t.Short),
			string(t.Outcome), payloads(t.Sent), payloads(t.Named), optional(t.Symbols), symbolErrors, optional(q.JOD),
		})
	}
	return EncodeCSV(lines)
}

// EncodeCSV returns lines of fields as a file.
func EncodeCSV(lines [][]string) []byte {
	var file bytes.Buffer
	_ = csv.NewWriter(&file).WriteAll(lines) // a buffer does not fail
	return file.Bytes()
}

// Inert keeps a spreadsheet from taking text for a formula or a number, by an
// apostrophe before it. One also follows each semicolon that could begin a
// formula, since some spreadsheets split there.
func Inert(text string) string {
	parts := strings.Split(text, ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeft(part, " \t\r\n\""), "=+-@＝＋－＠") == 0 || i == 0 && numeric(text) {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

// numeric reports whether text could pass for a number, a date or a time.
func numeric(text string) bool { return text != "" && strings.Trim(text, "0123456789.,:/-+eE% ") == "" }

// payloads puts 0x before each, or one of digits alone would become a number.
func payloads(hex []string) string {
	if len(hex) == 0 {
		return ""
	}
	return "0x" + strings.Join(hex, " 0x")
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// optional leaves the field empty for zero, which stands for no value.
func optional[T int | float64](x T) string {
	if x == 0 {
		return ""
	}
	return decimal(float64(x))
}
