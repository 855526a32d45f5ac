package cpc_test

import (
	"encoding/binary"
	"errors"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/cyclemark/cyclemark/cpc"
	"github.com/cyclemark/cyclemark/cpc/internal/codetest"
	"github.com/cyclemark/cyclemark/cpc/rotation"
)

func utf16Text(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func savedLists() []string {
	return []string{
		"0110\n1000\n", "0110\r\n1000", "0110\r1000\r", "\ufeff0110\n\ufeff1000\n\x1a",
		"# a title\n\n 0110 # the first\n,,,\n1000\t\n", `"0110",` + "\n'1000;;",
		"0 1 1 0\n1\t0\t0\u00a00\n", "0,1,1,0,,\n1; 0; 0; 0\n", ",,0,1,1,0\n,,1,0,0,0", "[[0, 1, 1, 0],\n (1, 0, 0, 0)]\n",
		"0.0, 1.0, 1., 0.00\n1.000000e+00 0.000000e+00 0E+00 0\n",
		utf16Text("\ufeff0110\r\n1000\r\n", binary.LittleEndian), utf16Text("\ufeff0110\n1000", binary.BigEndian),
		utf16Text("0110\n1000", binary.LittleEndian), "sep=|\nCode of 2 words\n\ns1|s2|s3|s4\n0|1|1|0\n1|0|0|0\n",
	}
}

func TestListsAreReadAsPeopleSaveThem(t *testing.T) {
	for _, text := range savedLists() {
		words, err := cpc.ReadWords(iotest.OneByteReader(strings.NewReader(text)))
		if err != nil || codetest.Text(words...) != "0110 1000" {
			t.Errorf("%q gave %v, %v", text, words, err)
		}
	}
}

func TestBadListsSayWhereAndWhy(t *testing.T) {
	for text, reason := range map[string]string{
		"": "no words", "# nothing\n": "no words", "0110\nword": `line 2: symbol 1 is "w"`, "O110\n0110": `line 1: symbol 1 is "O"`,
		"0110\r\n\r\n110": "line 3: the word has 3 symbols", "0110 1001": "leading zero", "1,,0\n": "missing", "NaN,1,0\n1,1,0": `line 1: symbol 1 is "NaN"`,
		"1 -1": "not a whole number", "1.5 0.0": "not a whole number", "1.000 0": "not a whole number",
		"1.5e+00 0": "not a whole number", "1,0;0,0": "mixed", "0,1\n#DIV/0!,1": "line 2: #DIV/0! is", "1,#N/A": "#N/A is", "1 99999999999": "too large", "01?0": "symbol 3 is erased",
		"01\x00\x00": "line 1: this is not text",
	} {
		if _, err := cpc.ReadWords(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%q gave %v, want %q", text, err, reason)
		}
	}
	if _, err := cpc.ReadWords(strings.NewReader(strings.Repeat("0", 1<<22+1))); err == nil || !strings.Contains(err.Error(), "line 1: it is longer") {
		t.Errorf("an endless line gave %v", err)
	}
	if _, err := cpc.ReadWords(iotest.TimeoutReader(strings.NewReader("0110\n01"))); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("a failed read gave %v", err)
	}
}

func FuzzParseWord(f *testing.F) {
	f.Add("01?0")
	f.Add("[12, 0 ? 256]")
	f.Fuzz(func(t *testing.T, text string) {
		word, err := cpc.ParseWord(text)
		if err != nil {
			return
		}
		if again, err := cpc.ParseWord(cpc.FormatWord(word, slices.Max(word)+1)); err != nil || !slices.Equal(again, word) {
			t.Errorf("%q gave %v, and then %v, %v", text, word, again, err)
		}
	})
}

func FuzzReadWords(f *testing.F) {
	for _, text := range savedLists() {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		words, err := cpc.ReadWords(strings.NewReader(text))
		if err != nil {
			return
		}
		if _, err := rotation.Check(t.Context(), words); err != nil || slices.Min(slices.Concat(words...)) < 0 {
			t.Errorf("%q gave %v, %v", text, words, err)
		}
	})
}

var largeNumber = regexp.MustCompile(`[0-9]{3}`)

func FuzzParse(f *testing.F) {
	for _, family := range cpc.Families() {
		f.Add(family.Example, uint16(1))
	}
	f.Add("constacyclic:5,4,a=3,v=1100,zero=1010", uint16(7))
	f.Fuzz(func(t *testing.T, spec string, number uint16) {
		// The largest codes take seconds to build, which the fuzzer takes for a hang.
		if first, _, _ := strings.Cut(spec, ","); largeNumber.MatchString(first) {
			spec = largeNumber.ReplaceAllString(first, "7") + spec[len(first):]
		}
		code, err := cpc.Parse(spec)
		if err != nil {
			return
		}
		message := new(big.Int).Mod(big.NewInt(int64(number)), code.Info().Words)
		got, err := code.Decode(stretch(t, code, message, 0, code.Info().Length))
		if err != nil || got.Message.Cmp(message) != 0 || got.Shift != 0 || got.Errors != 0 {
			t.Errorf("%q: message %v gave %v, %v", spec, message, got, err)
		}
	})
}
