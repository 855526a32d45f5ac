// Package verdict turns rows of symbol scores into checked payloads. It knows
// nothing of media: picture and sound hand it the same rows. docs/verdict.md has
// the reasoning. All evidence is in nats, the logarithm of an e-value: an absent
// payload reaches x nats with a chance below e⁻ˣ.
//
// # Blind
//
// A [Judge] takes each [Reading] of a stream, and may find any payload:
//
//	received.go, hmm.go  rows become soft decisions, with the mark's amplitude in each
//	mds.go, search.go    a list decoder proposes words
//	evidence.go          each word is held against the rows
//	budget.go            it is accepted if that pays for every choice that was made
//
// # From a list
//
// A [List] tests only the candidates, the payloads that were handed out. Each stream
// of the leak has a [Tally], and a receiver adds each [Piece] of the stream to it. A
// piece has an [Observation] for each timing that it may have. A place is a symbol's
// number in the source, modulo the code's period.
//
//	tally.go      the tally keeps a piece as an entry, with a detector for each observation
//	detector.go   a detector holds soft decisions, and the places at which to test them
//	place.go      where no place is known, a sliding matched filter finds each candidate's
//	table.go      rows fold into a table of evidence, by symbol of the word and value
//	models.go     that evidence is mixed over models of the mark's strength
//	still.go      the still layer has a matched filter of its own
//	bank.go       a filter bank is both layers' filters for one detector
//	trial.go      a trial is one candidate's evidence in one detector, at one place
//	shortlist.go  a quick estimate picks the candidates that may pass
//	combine.go    the trials of each are joined by maximal-ratio combining
//	round.go      who passes is named and cancelled, and the next round weighs the rest
//	extent.go     each stretch that is reported is narrowed to where its mark is
package verdict
