package pages

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/cyclemark/cyclemark/ledger"
)

type mailPage struct {
	frame
	Scope scope
	// Export and Preview are addresses, with the rows that were ticked.
	Export, Preview string
	// New counts those who were never mailed, and Before those who were.
	New, Before int
	// Skipped counts the others, by the reason.
	Skipped map[string]int
	// Letter is the first person's, with no message yet.
	Letter ledger.Letter
	// NoServer says why no mail can be sent.
	NoServer string
	Local    bool
}

func (s *Site) sendOptions(r *http.Request, sc scope, form url.Values) (ledger.SendOptions, error) {
	selection, err := s.chosen(r, sc)
	rate, rateErr := number(form, "rate", "the rate")
	return ledger.SendOptions{
		Selection: selection, URL: s.address(r.Host), Message: form.Get("message"), Again: form.Has("again"), Rate: orZero(rate), Detach: true,
	}, cmp.Or(err, rateErr)
}

func mailed(m ledger.Mailing) bool { return m.Skipped == "" }

// sample returns the mail of the first person who can get one, and what becomes of everyone's.
// The Letter is empty if there is nobody.
func (s *Site) sample(r *http.Request, o ledger.SendOptions) (letter ledger.Letter, all []ledger.Mailing, err error) {
	o.DryRun, o.Again = true, true
	all, err = s.ledger.Send(r.Context(), o)
	if at := slices.IndexFunc(all, mailed); err == nil && at >= 0 {
		letter, err = s.ledger.Preview(r.Context(), all[at], o)
	}
	return letter, all, unquoted("the copy", err)
}

func (s *Site) askForMessage(w http.ResponseWriter, r *http.Request, sc scope) error {
	o, err := s.sendOptions(r, sc, nil)
	if err != nil {
		return err
	}
	rows := "?" + only(r.URL.Query(), "copy").Encode()
	p := mailPage{
		frame: s.frame(w, r, sc.Section, "Mail the links"), Scope: sc, Export: sc.Path + "/links.csv" + rows, Preview: sc.Path + "/mail/preview" + rows,
		Skipped: map[string]int{}, Local: s.local(r),
	}
	if err := ledger.CheckMail(); err != nil {
		p.NoServer = sentence(err)
	}
	letter, everyone, err := s.sample(r, o)
	o.DryRun = true
	unmailed, unmailedErr := s.ledger.Send(r.Context(), o)
	if p.Letter = letter; cmp.Or(err, unmailedErr) != nil {
		return cmp.Or(err, unmailedErr)
	}
	p.New = len(slices.DeleteFunc(unmailed, func(m ledger.Mailing) bool { return !mailed(m) }))
	for _, m := range everyone {
		if mailed(m) {
			p.Before++
		} else {
			p.Skipped[m.Skipped]++
		}
	}
	p.Before = max(p.Before-p.New, 0)
	w.Header().Set("Content-Security-Policy", w.Header().Get("Content-Security-Policy")+"; frame-src 'self'")
	s.render(w, http.StatusOK, "mail.html", p)
	return nil
}

// previewMail fills a frame of that page. It takes a POST since a message may be long, and changes nothing.
func (s *Site) previewMail(w http.ResponseWriter, r *http.Request, sc scope) error {
	form, err := readForm(w, r)
	o, optionsErr := s.sendOptions(r, sc, only(form, "message"))
	letter := ledger.Letter{}
	if err = cmp.Or(err, optionsErr); err == nil {
		letter, _, err = s.sample(r, o)
	}

	w.Header().Set("Content-Security-Policy", "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'self'; base-uri 'none'; sandbox")
	if err != nil {
		http.Error(w, sentence(err), statusOf(r, err))
		return nil
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	// A click on the person's link would count as their opening it.
	_, _ = io.WriteString(w, strings.ReplaceAll(letter.HTML, "<a href=", "<a data-href=")) // the client has gone
	return nil
}

func (s *Site) sendMail(w http.ResponseWriter, r *http.Request, sc scope) error {
	form, err := readForm(w, r)
	o, optionsErr := s.sendOptions(r, sc, form)
	if err := cmp.Or(err, optionsErr); err != nil {
		return err
	}
	all, err := s.ledger.Send(r.Context(), o)
	if err != nil {
		return unquoted("the copy", err)
	}
	if all = slices.DeleteFunc(all, func(m ledger.Mailing) bool { return !mailed(m) }); len(all) == 0 {
		return errors.New("there is nobody to mail: each was mailed before, has no address, or has no link that works")
	}
	return s.redirect(w, r, sc.Back, flash{Done: count(len(all), "mail is", "mails are") + " being sent. Each person's row tells how it went."})
}
