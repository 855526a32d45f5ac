package api

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"github.com/cyclemark/cyclemark/ledger"
)

func (s *server) mailRoutes() {
	mail := needs(ScopeMail)
	route(s, operation{
		id: "send", pattern: "POST /mailings", scopes: mail, status: http.StatusAccepted,
		summary: "Mail each person their link, unless they were mailed before",
	}, s.send)
	route(s, operation{id: "get-mailing", pattern: "GET /mailings", scopes: mail, summary: "Tell how far the mails of a title or a collection are"}, s.mailing)
	route(s, operation{id: "get-sender", pattern: "GET /sender", scopes: mail, summary: "Tell who the mails and the viewers' pages speak for"},
		func(ctx context.Context, _ *nothing) (*answer[Sender], error) {
			sender, err := s.ledger.Sender(ctx)
			return &answer[Sender]{Sender(sender)}, err
		})
	route(s, operation{id: "set-sender", pattern: "PUT /sender", scopes: mail, summary: "Replace the sender's name and logo"},
		func(ctx context.Context, in *struct{ Body Sender }) (*nothing, error) {
			return nil, s.ledger.SetSender(ctx, ledger.Sender(in.Body))
		})
}

// Sender is who the mails and the viewers' pages speak for.
type Sender struct {
	Name string `json:"name,omitempty"`
	Logo []byte `json:"logo,omitempty" doc:"A PNG, JPEG or GIF of up to 512 KiB."`
}

// MailOrder says who is to be mailed.
type MailOrder struct {
	Choice
	Who     []string `json:"who,omitempty" minItems:"1" maxItems:"1000" doc:"Addresses, links or copies' IDs. Without it, everyone."`
	Message string   `json:"message,omitempty" doc:"Your own plain text."`
	Again   bool     `json:"again,omitempty" doc:"Mails those too who were mailed before. Only an Idempotency-Key makes that safe to repeat."`
	DryRun  bool     `json:"dry_run,omitempty" doc:"Sends nothing, and shows the first mail."`
	Rate    float64  `json:"rate,omitempty" doc:"The most mails in a minute. The default is 60."`
}

// MailPlan says what becomes of the chosen people.
type MailPlan struct {
	Mails   int            `json:"mails" doc:"How many wait, or would."`
	Skipped map[string]int `json:"skipped" doc:"How many people get none, by the reason."`
	Preview *Letter        `json:"preview,omitempty"`
}

// Letter is a mail as its person gets it.
type Letter struct {
	To      Person `json:"to"`
	Subject string `json:"subject"`
	Text    string `json:"text"`
}

type sendRequest struct {
	Retry
	Body MailOrder
}

func (s *server) send(ctx context.Context, in *sendRequest) (*answer[MailPlan], error) {
	chosen, err := s.selection(ctx, in.Body.Choice, in.Body.Who)
	if err := cmp.Or(in.Body.required("body"), err); err != nil {
		return nil, err
	} else if s.Site == "" {
		return nil, huma.Error409Conflict("a mail needs whole links: start the server with --url, or with CYCLEMARK_URL")
	}
	o := ledger.SendOptions{
		Selection: chosen, URL: s.Site, Message: in.Body.Message, Again: in.Body.Again, Rate: in.Body.Rate, DryRun: in.Body.DryRun, Detach: true,
	}
	mailings, err := s.ledger.Send(ledger.WithIdempotencyKey(ctx, in.Key), o)
	plan := MailPlan{Skipped: map[string]int{}}
	for _, m := range mailings {
		if m.Skipped == "" {
			plan.Mails++
		} else {
			plan.Skipped[m.Skipped]++
		}
	}
	if at := slices.IndexFunc(mailings, func(m ledger.Mailing) bool { return m.Skipped == "" }); err == nil && o.DryRun && at >= 0 {
		var letter ledger.Letter
		letter, err = s.ledger.Preview(ctx, mailings[at], o)
		plan.Preview = &Letter{Person(letter.To), letter.Subject, letter.Text}
	}
	return &answer[MailPlan]{plan}, err
}

// Mailing counts people by their latest mail.
type Mailing struct {
	State   string    `json:"state" enum:"pending,done"`
	Waiting int       `json:"waiting"`
	Sent    int       `json:"sent"`
	Refused []Refusal `json:"refused" nullable:"false"`
}

// Refusal is a mail that could not be sent.
type Refusal struct {
	Person
	Copy  string `json:"copy"`
	Error string `json:"error"`
}

func (s *server) mailing(ctx context.Context, in *Choice) (*answer[Mailing], error) {
	chosen, err := s.selection(ctx, *in, nil)
	if err := cmp.Or(in.required("query"), err); err != nil {
		return nil, err
	}
	copies, err := s.ledger.Select(ctx, chosen)
	m, waiting, sent, refused := Mailing{State: "done", Refused: []Refusal{}}, map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, c := range copies { // one mail stands for all of a person's copies in a collection
		switch {
		case c.Mailing:
			m.State, waiting[c.Email] = "pending", true
		case c.MailProblem != "" && !refused[c.Email]:
			m.Refused, refused[c.Email] = append(m.Refused, Refusal{Person(c.Person), c.ID, c.MailProblem}), true
		case !c.Sent.IsZero():
			sent[c.Email] = true
		}
	}
	m.Waiting, m.Sent = len(waiting), len(sent)
	return &answer[Mailing]{m}, err
}
