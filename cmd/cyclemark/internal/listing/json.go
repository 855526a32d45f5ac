package listing

import (
	"fmt"
	"math"
	"time"

	"github.com/cyclemark/cyclemark/cmd/internal/cli"
	"github.com/cyclemark/cyclemark/extract"
	"github.com/cyclemark/cyclemark/ledger"
)

// Copy is the JSON of a copy.
type Copy struct {
	Title          string            `json:"title"`
	Name           string            `json:"name"`
	Email          string            `json:"email"`
	Copy           string            `json:"copy"`
	File           string            `json:"file,omitempty"`
	Link           string            `json:"link"`
	URL            string            `json:"url,omitempty"`
	Streamed       bool              `json:"streamed,omitempty"`
	State          ledger.State      `json:"state"`
	Status         ledger.Status     `json:"status"`
	SHA256         string            `json:"sha256,omitempty"`
	Collection     string            `json:"collection,omitempty"`
	CollectionLink string            `json:"collection_link,omitempty"`
	Session        string            `json:"session,omitempty"`
	Columns        map[string]string `json:"columns,omitempty"`
	Issued         time.Time         `json:"issued,omitzero"`
	Sent           time.Time         `json:"sent,omitzero"`
	FirstOpened    time.Time         `json:"first_opened,omitzero"`
	LastOpened     time.Time         `json:"last_opened,omitzero"`
	Watched        float64           `json:"watched"`
	Expires        time.Time         `json:"expires,omitzero"`
	Download       bool              `json:"download"`
	Verify         bool              `json:"verify,omitempty"`
	Devices        int               `json:"devices,omitempty"`
	VisibleMark    bool              `json:"visible_mark,omitempty"`
	Revoked        time.Time         `json:"revoked,omitzero"`
	Erased         bool              `json:"erased,omitempty"`
	Warnings       []string          `json:"warnings,omitempty"`
	Error          string            `json:"error,omitempty"`
	MailError      string            `json:"mail_error,omitempty"`
}

// NewCopy takes what goes before a link, or "".
func NewCopy(c ledger.Copy, site string) Copy {
	record := Copy{
		Title: c.Title, Name: c.Name, Email: c.Email, Copy: c.ID, File: c.File, Link: c.Link, URL: whole(site, c.Link), Streamed: c.Streamed,
		State: c.State, Status: c.Status, SHA256: c.SHA256, Collection: c.Collection, CollectionLink: c.CollectionLink, Session: c.Session,
		Columns: map[string]string{}, Issued: c.Issued, Sent: c.Sent, FirstOpened: c.FirstOpened, LastOpened: c.LastOpened,
		Watched: math.Round(c.Watched*1000) / 1000, Expires: c.Expires, Download: c.Download, Verify: c.Verify, Devices: c.Devices,
		VisibleMark: c.VisibleMark, Revoked: c.Revoked, Erased: c.Erased, Warnings: c.Warnings, Error: c.Problem, MailError: c.MailProblem,
	}
	for _, column := range c.Columns {
		record.Columns[column.Name] = column.Value
	}
	return record
}

// Trace is the JSON of what a leak shows.
type Trace struct {
	File       string      `json:"file"`
	Files      []string    `json:"files,omitempty"`
	Found      bool        `json:"found"`
	Recipients []Recipient `json:"recipients"`
	Inherited  []Inherited `json:"inherited,omitempty"`
	Cause      string      `json:"cause,omitempty"`
	Resembles  string      `json:"resembles,omitempty"`
	Finding    string      `json:"finding,omitempty"`
	Advice     string      `json:"advice,omitempty"`
	More       float64     `json:"more_seconds,omitempty"`
	Warnings   []string    `json:"warnings,omitempty"`
	Error      string      `json:"error,omitempty"`
}

// Recipient is someone whose copy is in a leak.
type Recipient struct {
	Title      string    `json:"title"`
	Name       string    `json:"name"`
	Email      string    `json:"email"`
	Copy       string    `json:"copy"`
	Session    string    `json:"session,omitempty"`
	Issued     time.Time `json:"issued"`
	Revoked    time.Time `json:"revoked,omitzero"`
	FalseAlarm float64   `json:"false_alarm"`
	Marks      []Mark    `json:"marks"`
}

// Inherited is a copy whose mark came with a master, and accuses nobody.
type Inherited struct {
	Title     string `json:"title"`
	Copy      string `json:"copy"`
	MasterOf  string `json:"master_of"`
	Unchecked bool   `json:"unchecked,omitempty"`
	Text      string `json:"text"`
}

// Explain says in words why an inherited mark accuses nobody.
func Explain(in ledger.Inherited) string {
	carries := fmt.Sprintf("it carries the mark of the copy of %q that was issued to %s", in.Title, in.Person)
	if in.Unchecked {
		return fmt.Sprintf("%s, but the master of %q came later, may have been made from that copy, and could not be checked; until it is, this is no evidence against them", carries, in.MasterOf)
	}
	return fmt.Sprintf("%s, but so does the master of %q, and every copy made from that; the mark is inherited, and is no evidence against them", carries, in.MasterOf)
}

// Mark is a stretch of a leak.
type Mark struct {
	File         string       `json:"file,omitempty"`
	Stream       string       `json:"stream"`
	Start        float64      `json:"start"`
	End          float64      `json:"end"`
	SourceStart  float64      `json:"source_start"`
	SourcePeriod float64      `json:"source_period"`
	FalseAlarm   float64      `json:"false_alarm"`
	Edit         extract.Edit `json:"edit"`
	EditText     string       `json:"edit_text,omitempty"`
	Listed       bool         `json:"listed,omitempty"`
	Referenced   bool         `json:"referenced,omitempty"`
	PlaceUnknown bool         `json:"place_unknown,omitempty"`
}

// NewTrace takes the files of a leak, and the error beside its result.
func NewTrace(files []string, t ledger.Trace, err error) Trace {
	record := Trace{File: files[0], Found: len(t.Recipients) > 0, Recipients: []Recipient{}, More: t.More, Warnings: t.Warnings}
	record.Cause, record.Resembles, record.Finding, record.Advice = t.Cause, t.Resembles, t.Finding, t.Advice
	if len(files) > 1 {
		record.Files = files
	}
	if err != nil {
		record.Error = err.Error()
	}
	for _, r := range t.Recipients {
		marks := []Mark{}
		for _, m := range r.Marks {
			marks = append(marks, Mark{
				m.File, m.Stream, cli.Seconds(m.Start), cli.Seconds(m.End), cli.Seconds(m.SourceStart), cli.Seconds(m.SourcePeriod),
				m.FalseAlarm(), m.Edit, m.Edit.String(), m.Listed, m.Referenced, m.PlaceUnknown,
			})
		}
		record.Recipients = append(record.Recipients, Recipient{r.Title, r.Name, r.Email, r.ID, r.Session, r.Issued, r.Revoked, r.FalseAlarm, marks})
	}
	for _, in := range t.Inherited {
		record.Inherited = append(record.Inherited, Inherited{in.Title, in.ID, in.MasterOf, in.Unchecked, Explain(in)})
	}
	return record
}
