package pages

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/expiry"
	"github.com/cyclemark/cyclemark/ledger"
)

// defaultDays is how long a link from the pages works, unless the owner chooses otherwise.
const defaultDays = 30

const asTheTitle = "As the title: "

// policyForm fills the template "policy".
type policyForm struct {
	// These word the choice that sets nothing, which is then the default. Where one is empty,
	// the pages' own default stands in its place.
	Ends, Download, Verify, VisibleMark string
	Day                                 string
	CanMail                             bool
}

func blankPolicyForm() policyForm {
	return policyForm{Day: time.Now().UTC().AddDate(0, 0, defaultDays).Format(time.DateOnly), CanMail: ledger.CheckMail() == nil}
}

// newPolicyForm is for new links. They follow their titles in each part that all of those have set.
func (s *Site) newPolicyForm(ctx context.Context, sc scope) (policyForm, error) {
	f := blankPolicyForm()
	for i, t := range sc.Titles {
		d, err := s.ledger.Details(ctx, t.Name)
		if err != nil {
			return f, err
		}
		ends := ""
		if end := d.Policy.Expires; end != nil && end.IsZero() {
			ends = "never"
		} else if end != nil && end.After(time.Now()) {
			ends = expiry.Format(*end)
		}
		for part, value := range map[*string]string{
			&f.Ends: ends, &f.Download: yesOrNo(d.Policy.Download), &f.Verify: yesOrNo(d.Policy.Verify), &f.VisibleMark: yesOrNo(d.Policy.VisibleMark),
		} {
			switch label := asTheTitle + value; {
			case value == "" || i > 0 && *part == "":
				*part = ""
			case i == 0:
				*part = label
			case *part != label:
				*part = "As each title has it"
			}
		}
	}
	return f, nil
}

func yesOrNo(value *bool) string {
	if value == nil {
		return ""
	}
	return map[bool]string{true: "yes", false: "no"}[*value]
}

func readPolicy(form url.Values) (p ledger.Policy, err error) {
	choice := func(name string) *bool { return map[string]*bool{"yes": new(true), "no": new(false)}[form.Get(name)] }
	p = ledger.Policy{Download: choice("download"), Verify: choice("verify"), VisibleMark: choice("visible")}
	if p.Devices, err = whole(form, "devices", "the number of devices"); err != nil {
		return p, err
	}
	switch form.Get("ends") {
	case "never":
		p.Expires = new(time.Time)
	case "day":
		p.Expires = new(time.Time)
		*p.Expires, err = readEnd(form)
	}
	return p, err
}

func readEnd(form url.Values) (time.Time, error) {
	name := strings.ReplaceAll(strings.TrimSpace(form.Get("zone")), " ", "_")
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" || name == "Local" {
		return time.Time{}, fmt.Errorf("%.40q is no time zone; one is like Europe/Paris or UTC", name)
	} else if _, err := time.Parse(time.DateOnly, form.Get("day")); err != nil {
		return time.Time{}, errors.New("choose the last day on which the links work")
	}
	return expiry.Parse(form.Get("day")+" "+form.Get("time"), time.Now().In(zone))
}

type policyPage struct {
	frame
	Scope   scope
	Subject subject
	Policy  policyForm
}

func (s *Site) askForPolicy(w http.ResponseWriter, r *http.Request, sc scope) (err error) {
	p := policyPage{frame: s.frame(w, r, sc.Section, "Change the policy"), Scope: sc, Policy: blankPolicyForm()}
	if p.Subject, err = s.subjectOf(r, sc); err == nil && len(p.Subject.Rows) == 0 {
		p.Policy, err = s.newPolicyForm(r.Context(), sc)
	}
	if err != nil {
		return err
	}
	for _, part := range []*string{&p.Policy.Ends, &p.Policy.Download, &p.Policy.Verify, &p.Policy.VisibleMark} {
		value, known := strings.CutPrefix(*part, asTheTitle)
		if *part = "Leave as it is"; known {
			*part += ": " + value
		}
	}
	s.render(w, http.StatusOK, "policy.html", p)
	return nil
}

// savePolicy sets that of the ticked copies, or else of the titles.
func (s *Site) savePolicy(w http.ResponseWriter, r *http.Request, sc scope) error {
	form, err := readForm(w, r)
	policy, policyErr := readPolicy(form)
	selection, chosenErr := s.chosen(r, sc)
	if err = cmp.Or(err, policyErr, chosenErr); err != nil {
		return err
	} else if policy == (ledger.Policy{}) {
		return errors.New("everything is left as it is; choose what is to change")
	}
	if len(selection.Who) > 0 {
		_, err = s.ledger.SetPolicy(r.Context(), selection, policy)
	}
	for i := 0; len(selection.Who) == 0 && err == nil && i < len(sc.Titles); i++ {
		err = s.ledger.SetTitlePolicy(r.Context(), sc.Titles[i].Name, policy)
	}
	if err != nil {
		return unquoted("the copy", err)
	}
	return s.redirect(w, r, sc.Back, flash{Done: "The policy was changed. It holds within a second, also for anyone who is watching."})
}
