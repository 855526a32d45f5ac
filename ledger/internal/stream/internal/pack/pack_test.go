package pack

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/mp4"
	"github.com/cyclemark/cyclemark/ledger/internal/stream/internal/scheme"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ffmpeg(t *testing.T, format string, values ...any) string {
	t.Helper()
	var complaints bytes.Buffer
	cmd := exec.Command("ffmpeg", strings.Fields("-v error -y "+fmt.Sprintf(format, values...))...)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%v: %v\n%s", cmd, err, &complaints)
	}
	return string(out)
}

func decode(t *testing.T, path string) []string {
	return regexp.MustCompile(`(?m)\b[0-9a-f]{32}$`).FindAllString(ffmpeg(t, "-i %s -f framemd5 -", path), -1)
}

func testShape() Shape {
	return Shape{Layout: scheme.Layout{Sets: 2, Variants: 2, Run: 12, Span: 4}, Runs: []int{0, 12, 24, 36}, FramesPerSymbol: 1}
}

// packVariants encodes sets that differ in every frame, and variants that differ in the frames
// that an expression picks. It returns the checksum of each one's own frames too.
func packVariants(t *testing.T, differ string) (path string, p Packed, frames [][][]string) {
	dir, e := t.TempDir(), Encodes{Paths: make([][]string, 2), Timescale: 25000, Step: 1000, Skip: 1000}
	frames = make([][][]string, 2)
	for set := range 2 {
		for variant := range 2 {
			path := filepath.Join(dir, fmt.Sprintf("%d-%d.mp4", set, variant))
			ffmpeg(t, "-f lavfi -i testsrc2=128x72 -frames:v 36 -vf noise=c0s=%d,noise=c0s=%d:c0f=t:enable='%s' -threads 1 -crf 15 -x264-params "+
				"keyint=12:scenecut=0:b-adapt=0:b-pyramid=none:mbtree=0:qcomp=1:direct=spatial:stitchable=1 %s", 5+5*set, 20*variant, differ, path)
			e.Paths[set], frames[set] = append(e.Paths[set], path), append(frames[set], decode(t, path))
		}
	}
	path = filepath.Join(dir, "packed")
	return path, must(Write(path, testShape(), e)), frames
}

// splice returns the checksums of the frames that some choices give.
func splice(t *testing.T, path string, p Packed, choices []scheme.Choice) []string {
	file := must(os.ReadFile(path))
	table := must(ParseTable(testShape(), p.Format, file[:testShape().TableBytes()], int64(len(file))))
	var samples []mp4.Sample
	var data []byte
	for run := range choices {
		for _, pick := range table.AppendPicks(nil, run, &choices[run]) {
			samples, data = append(samples, pick.Sample), append(data, file[pick.Offset:][:pick.Size]...)
		}
	}
	rooms := table.Rooms()
	room := rooms[0] + rooms[1] + rooms[2]
	if int64(len(data)) > room || !slices.Equal(rooms, p.Table.Rooms()) {
		t.Fatalf("%d bytes have room for %d", len(data), room)
	}
	spliced := slices.Concat(mp4.Track{Format: p.Format}.Init(), p.Format.Fragment(0, 0, samples, room), data, make([]byte, room-int64(len(data))))
	must(0, os.WriteFile(path+".mp4", spliced, 0o600))
	return decode(t, path+".mp4")
}

func TestASpliceDecodesToItsVariantsOwnFrames(t *testing.T) {
	const between = "gt(mod(n,4),0)*lt(mod(n,12),11)"
	// In the second case the middle run's variants differ in a reference frame too.
	for differ, whole := range map[string]int{between: 0, between + "+eq(n,16)": 1} {
		path, p, frames := packVariants(t, differ)
		if p.Whole != whole || frames[0][0][1] == frames[0][1][1] {
			t.Fatalf("%d runs are whole, and the variants are alike: %v", p.Whole, frames[0][0][1] == frames[0][1][1])
		}
		random, l := rand.NewChaCha8([32]byte{}), testShape().Layout
		for range 4 {
			choices := make([]scheme.Choice, 3)
			var want []string
			for run := range choices {
				must(random.Read(choices[run][:]))
				for i := range l.Run {
					variant := choices[run].Variant(l, i)
					if whole > 0 && run == 1 {
						variant = 0
					}
					want = append(want, frames[choices[run].Set(l)][variant][run*l.Run+i])
				}
			}
			if got := splice(t, path, p, choices); !slices.Equal(got, want) {
				t.Errorf("with %d runs whole, %x gave other frames", whole, choices)
			}
		}
	}
}

func FuzzParseTable(f *testing.F) {
	shape := Shape{Layout: scheme.Layout{Sets: 2, Variants: 2, Run: 4, Span: 2}, Runs: []int{0, 2, 3}, FramesPerSymbol: 1}
	f.Add(make([]byte, shape.TableBytes()), int64(shape.TableBytes()), byte(1))
	f.Add(bytes.Repeat([]byte{0, 0, 0, 1}, shape.TableBytes()/4), int64(shape.TableBytes()+12), byte(255))
	f.Fuzz(func(t *testing.T, head []byte, size int64, choice byte) {
		table, err := ParseTable(shape, mp4.Format{Step: 1, Skip: 1}, head, size)
		for run := 0; err == nil && run < 2; run++ {
			var sum int64
			for _, pick := range table.AppendPicks(nil, run, &scheme.Choice{choice, choice}) {
				if sum += int64(pick.Size); pick.Offset < int64(shape.TableBytes()) || pick.Offset+int64(pick.Size) > size || sum > table.Rooms()[run] {
					t.Fatalf("%+v lies outside a file of %d bytes", pick, size)
				}
			}
		}
	})
}
