package timeline

import (
	"slices"

	"github.com/cyclemark/cyclemark/mark"
)

// sureNats is the support that a stretch needs if its place and edit are to be told.
// Chance gives it to one wrong stretch in 3,000, at most.
const sureNats = 8

// Finds returns the stretches that have support of their own. A payload that has none
// was named by many faint ones. It gets one find around them all, with no place or edit.
func (l Listed) Finds() (finds []Find) {
	all, sure := l.Timeline.Finds(), map[mark.Payload]bool{}
	for _, f := range all {
		sure[f.Payload] = sure[f.Payload] || f.support >= sureNats
	}
	for _, f := range all {
		switch at := slices.IndexFunc(finds, func(other Find) bool { return other.Payload == f.Payload }); {
		case f.support >= sureNats:
			finds = append(finds, f)
		case sure[f.Payload]:
		case at >= 0:
			finds[at].End = max(finds[at].End, f.End)
			finds[at].Symbols, finds[at].Errors = finds[at].Symbols+f.Symbols, finds[at].Errors+f.Errors
		default:
			f.PlaceUnknown, f.SourceStart, f.Symbol, f.Edit = true, 0, 0, Edit{}
			finds = append(finds, f)
		}
	}
	return finds
}
