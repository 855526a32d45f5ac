// Package format turns a payload into the patterns that carry it, and holds the
// limits that embedder and receiver share. It knows nothing of media or of
// scores' statistics. docs/format.md is its specification.
package format

// Alphabet is the number of keyed patterns that a carrier chooses from for
// each symbol, whatever the code.
const Alphabet = 257

// Row holds the score of each pattern for one symbol, about N(0,1) on unmarked
// media. A row of zeros is an erasure.
type Row = [Alphabet]float32

// A hold multiplies the length of a symbol.
const (
	// MaxHold is the longest hold that can be asked for.
	MaxHold = 8
	// MaxAudioHold is the longest that sound uses.
	MaxAudioHold = 4
	// RobustHold is the one that the manual advises against heavy compression,
	// so a receiver tries it even where the pilot is too faint to suggest it.
	RobustHold = 4
)

// AudioHolds returns the holds that sound uses, from the shortest.
func AudioHolds() [3]int { return [...]int{1, 2, MaxAudioHold} }

// AudioHold returns the longest of [AudioHolds] that is not above the one asked for.
func AudioHold(asked int) int {
	hold := 1
	for _, longer := range AudioHolds() {
		if longer <= asked {
			hold = longer
		}
	}
	return hold
}

// MaxRun is the longest run that a receiver reads at once, in frames, and so
// the longest word that a code may have. It trades memory for faint marks.
const MaxRun = 2048

// FalseAlarmLimit bounds the chance that a file gives a payload it lacks. It
// sets the shortest clip that can be read.
const FalseAlarmLimit = 1e-9

// Modulo returns n Modulo period, from 0 up.
func Modulo(n, period int) int { return (n%period + period) % period }
