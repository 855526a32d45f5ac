package pages

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/cyclemark/cyclemark/ledger"
	"github.com/cyclemark/cyclemark/media"
)

// readForm reads one that has no files, in either encoding.
func readForm(w http.ResponseWriter, r *http.Request) (url.Values, error) {
	const limit = 1 << 20
	r.Body = http.MaxBytesReader(w, r.Body, limit)
	if err := r.ParseForm(); err != nil {
		return nil, err
	} else if err := r.ParseMultipartForm(limit); err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return nil, err
	}
	return r.PostForm, nil
}

// number returns nil for an empty field. label is what the page calls it.
func number(form url.Values, name, label string) (*float64, error) {
	text := strings.TrimSpace(form.Get(name))
	if text == "" {
		return nil, nil //nolint:nilnil // nothing was given
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(math.Abs(value) <= 1e6) {
		return nil, fmt.Errorf("%s must be a number of up to a million, not %.20q", label, text)
	}
	return &value, nil
}

func whole(form url.Values, name, label string) (*int, error) {
	value, err := number(form, name, label)
	if value == nil {
		return nil, err
	} else if *value != math.Trunc(*value) {
		return nil, fmt.Errorf("%s must be a whole number", label)
	}
	return new(int(*value)), nil
}

func orZero[T int | float64](value *T) T {
	if value == nil {
		return 0
	}
	return *value
}

// readMarking reads the fields of the template "marking". The ledger checks their ranges.
func readMarking(form url.Values) (ledger.IssueOptions, error) {
	strength, strengthErr := number(form, "strength", "the strength")
	hold, holdErr := whole(form, "hold", "the hold")
	crf, crfErr := number(form, "crf", "the CRF")
	return ledger.IssueOptions{
		Strength: orZero(strength), Hold: orZero(hold), CRF: crf,
		Only: media.Kind(form.Get("only")), Preset: form.Get("preset"), Lossless: form.Has("lossless"), Detach: true,
	}, errors.Join(strengthErr, holdErr, crfErr)
}

// pager is a place in a long list, and the search that made the list.
type pager struct {
	Path, Search string
	// Page counts from 1. Previous and Next are zero at the ends.
	Page, Previous, Next int
	// Range is like "101 to 200 of 202".
	Range string
}

func pagerOf(r *http.Request) pager {
	const lastPage = 1_000_000
	page, _ := strconv.Atoi(r.URL.Query().Get("page"))
	return pager{Path: r.URL.Path, Search: strings.TrimSpace(r.URL.Query().Get("q")), Page: min(max(page, 1), lastPage)}
}

func (p *pager) skip(size int) int { return (p.Page - 1) * size }

// filled notes what the page holds, and whether another follows.
func (p *pager) filled(size, rows int, more bool) {
	if p.Previous = p.Page - 1; more {
		p.Next = p.Page + 1
	}
	if rows > 0 {
		p.Range = count(p.skip(size)+1, "", "") + " to " + count(p.skip(size)+rows, "", "")
	}
}
