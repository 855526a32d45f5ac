package timeline

import "github.com/cyclemark/cyclemark/internal/verdict"

// Listed is a reader's part in reading against a list. The reader adds pieces to the
// Tally, and the list's verdict later puts their matches on the Timeline. The zero
// value means that there is no list.
type Listed struct {
	Tally    *verdict.Tally
	Timeline *Timeline
}
