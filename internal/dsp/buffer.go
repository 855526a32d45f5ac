package dsp

import "slices"

// Resized returns buffer with length n and any contents.
func Resized[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }
