package pages

import (
	"cmp"
	"errors"
	"fmt"
	"mime"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/ledger"
)

const (
	rowsInPage = 100
	mostNotes  = 10
)

type titlePage struct {
	frame
	Title   ledger.Title
	Address string
	// Local says that the links lead nowhere from another machine.
	Local bool
	// Had is the number of recipients before a list was given, and Added what that changed.
	Had   *int
	Added int
	// Pasted and Files refill the form after a refusal.
	Pasted string
	Files  bool

	Search                    string
	Rows                      []ledger.Copy
	Page, Previous, Next      int // the last two are zero at the ends
	First, Last, Matches      int
	Opened, Revoked, Unissued int
}

func (s *Site) showTitle(w http.ResponseWriter, r *http.Request) error {
	if a, found, err := s.arrival(r.Context(), r.PathValue("title")); err != nil {
		return err
	} else if found && !a.Replaces {
		page := frame{Heading: a.Title, Owner: true, Problem: a.Problem}
		if a.State == ledger.Pending {
			page.Reload, page.Notes = 5, []string{"The master is being read, to make sure that it was not made from someone's copy. Look again in a few minutes."}
		}
		s.render(w, http.StatusOK, "problem.html", page)
		return nil
	}
	var p titlePage
	if had, err := strconv.Atoi(r.URL.Query().Get("had")); err == nil {
		p.Had = &had
	}
	return s.renderTitle(w, r, p)
}

func (s *Site) renderTitle(w http.ResponseWriter, r *http.Request, p titlePage) (err error) {
	if p.Title, err = s.title(r); err != nil {
		return err
	}
	copies, err := s.ledger.Copies(r.Context(), p.Title.Name)
	if err != nil {
		return err
	}
	p.Heading, p.Owner, p.Address, p.Search = p.Title.Name, true, s.address(r.Host), strings.TrimSpace(r.URL.Query().Get("q"))
	if len(copies) > 0 && p.Problem == "" {
		p.Files = !copies[len(copies)-1].Streamed
	}
	if p.Had != nil {
		p.Added = max(len(copies)-*p.Had, 0)
	}
	p.Local = isLoopback(cmp.Or(s.URL.Host, r.Host))
	search := plainLetters(p.Search)
	copies = slices.DeleteFunc(copies, func(c ledger.Copy) bool {
		p.count(c)
		return search != "" && !strings.Contains(plainLetters(c.String()+" 0x"+c.ID), search) && !strings.Contains(search, c.Link)
	})
	p.Page, _ = strconv.Atoi(r.URL.Query().Get("page"))
	p.Page = max(min(p.Page, (len(copies)+rowsInPage-1)/rowsInPage), 1)
	p.First, p.Last, p.Matches, p.Previous = (p.Page-1)*rowsInPage+1, min(p.Page*rowsInPage, len(copies)), len(copies), p.Page-1
	if p.Rows = copies[p.First-1 : p.Last]; p.Last < len(copies) {
		p.Next = p.Page + 1
	}
	status := http.StatusOK
	if p.Problem != "" {
		status = http.StatusUnprocessableEntity
	}
	s.render(w, status, "title.html", p)
	return nil
}

func isLoopback(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	address, _ := netip.ParseAddr(name)
	return address.IsLoopback() || strings.EqualFold(name, "localhost")
}

// plainLetters drops case and accents, so that "zoe" finds Zoë.
func plainLetters(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(text))
}

func (p *titlePage) count(c ledger.Copy) {
	if !c.FirstOpened.IsZero() {
		p.Opened++
	}
	if !c.Revoked.IsZero() {
		p.Revoked++
	}
	if c.Problem != "" {
		p.Unissued++
	}
	for _, warning := range c.Warnings {
		p.note(warning)
	}
}

func (p *titlePage) note(message string) {
	if len(p.Notes) == mostNotes {
		p.Notes = append(p.Notes, "There are more remarks like these.")
	} else if len(p.Notes) < mostNotes && !slices.Contains(p.Notes, message) {
		p.Notes = append(p.Notes, message)
	}
}

func (s *Site) revoke(w http.ResponseWriter, r *http.Request) error {
	title, err := s.title(r)
	if err != nil {
		return err
	}
	r.Body = http.MaxBytesReader(w, r.Body, 1<<16)
	id, revoked := r.PostFormValue("revoke"), true
	if id == "" {
		id, revoked = r.PostFormValue("restore"), false
	}
	if _, err := s.ledger.SetRevoked(r.Context(), revoked, id); err != nil {
		return fmt.Errorf("the copy: %w", cmp.Or(errors.Unwrap(err), err)) // the whole error quotes what was sent
	}
	back := url.URL{Path: "/titles/" + titleID(title), RawQuery: r.URL.Query().Encode(), Fragment: "copy-" + id}
	http.Redirect(w, r, back.String(), http.StatusSeeOther)
	return nil
}

func (s *Site) exportLinks(w http.ResponseWriter, r *http.Request) error {
	title, err := s.title(r)
	if err != nil {
		return err
	}
	copies, err := s.ledger.Copies(r.Context(), title.Name)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	attach(w, safeName(strings.ReplaceAll(title.Name, "/", "-")+" links.csv"))
	_ = listing.CSV{Site: s.address(r.Host), WholeLinks: true, Excel: true}.Write(w, copies) // the client has gone
	return nil
}

func attach(w http.ResponseWriter, name string) {
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}
