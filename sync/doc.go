// Package sync finds where and when a mark is: the picture's geometry, the
// frame rate, and the timing of symbols in video and sound.
//
// It is the layer beneath package extract, which serves most programs better.
// Come here to share one false-alarm budget between several searches.
//
// The package shares its name with one in the standard library; give one of
// them another name where a file needs both.
package sync
