package mail

import (
	"bytes"
	"embed"
	"encoding/base64"
	"errors"
	"fmt"
	htmltemplate "html/template"
	"image"
	_ "image/gif" // the formats that every mail program shows
	_ "image/jpeg"
	_ "image/png"
	"net/url"
	"regexp"
	"slices"
	"strings"
	texttemplate "text/template"
	"time"
	"unicode"
)

// Person is who a mail is from or for. Name may be empty.
type Person struct{ Name, Email string }

// Sender is who a mail speaks for.
type Sender struct {
	// Name may be empty.
	Name string
	// Logo is nil, or a PNG, JPEG or GIF of up to 512 KiB. It stands on a dark ground, as
	// on the viewer's page, and travels inside the mail.
	Logo []byte
}

// Letter is a mail that is ready to be sent or previewed.
type Letter struct {
	To            Person
	Subject, Text string
	// Warning says why the logo was left out, or is empty.
	Warning string

	html string
	logo *logo
}

// HTML returns the mail as a page that needs no other file. Its styles are inline, and
// its logo is a data: address.
func (l Letter) HTML() string {
	if l.logo == nil {
		return l.html
	}
	return strings.Replace(l.html, `src="cid:`+logoID, `src="data:image/`+l.logo.format+";base64,"+base64.StdEncoding.EncodeToString(l.logo.data), 1)
}

// Invitation gives a person their link.
type Invitation struct {
	From Sender
	To   Person
	// Collection is the name that the titles have together, or empty.
	Collection string
	Titles     []string
	// Message is the owner's own plain text, or empty.
	Message string
	// Link is whole, with http:// or https://.
	Link string
	// Expires is shown in its own time zone. Zero is never.
	Expires time.Time
	// Verify says that the link will ask for a code.
	Verify bool
}

// Compose writes the invitation.
func (i Invitation) Compose() (Letter, error) {
	link, err := url.Parse(i.Link)
	if err != nil || link.Scheme != "http" && link.Scheme != "https" || link.Host == "" || strings.ContainsFunc(i.Link, unicode.IsSpace) {
		return Letter{}, errors.New("a mail needs a whole link; set CYCLEMARK_URL to the server's address, such as https://screeners.example.org")
	}
	if len(i.Titles) == 0 {
		return Letter{}, errors.New("an invitation needs a title")
	}
	c := content{Heading: oneLine(i.Collection), Link: i.Link, Expires: formatTime(i.Expires), Verify: i.Verify, Paragraphs: paragraphs(i.Message)}
	for _, title := range i.Titles {
		c.Titles = append(c.Titles, oneLine(title))
	}
	if c.Heading == "" && len(c.Titles) == 1 {
		c.Heading, c.Titles = c.Titles[0], nil
	} else if c.Heading == "" {
		c.Heading = fmt.Sprintf("%s and %d more", c.Titles[0], len(c.Titles)-1)
	}
	if c.Subject = "For you: " + c.Heading; oneLine(i.From.Name) != "" {
		c.Subject = oneLine(i.From.Name) + " has sent you " + c.Heading
	}
	return c.letter("invitation", i.From, i.To)
}

// Verification gives a person the code that their link has asked for.
type Verification struct {
	From Sender
	To   Person
	// Title is the name of the title or the collection.
	Title, Code string
	// Valid is how long the code holds. It is shown in whole minutes.
	Valid time.Duration
}

// Compose writes the mail. It has no link, so that it cannot stand in for the invitation.
func (v Verification) Compose() (Letter, error) {
	c := content{Heading: oneLine(v.Title), Code: oneLine(v.Code), Minutes: int(v.Valid / time.Minute)}
	if c.Code == "" || c.Heading == "" || c.Minutes < 1 {
		return Letter{}, errors.New("a verification needs a title, and a code that holds for a minute or more")
	}
	c.Subject = "Your code for " + c.Heading // a locked phone shows the subject, so the code is not in it
	return c.letter("verification", v.From, v.To)
}

// content is what the templates are given.
type content struct {
	Subject, Heading, Sender, Name string
	Logo                           *logo
	Titles                         []string
	Paragraphs                     [][]string // of lines
	Link, Expires, Code            string
	Minutes                        int
	Verify                         bool
}

//go:embed letters.txt letters.html
var files embed.FS

var (
	textLetters = texttemplate.Must(texttemplate.ParseFS(files, "letters.txt"))
	htmlLetters = htmltemplate.Must(htmltemplate.ParseFS(files, "letters.html"))
)

func (c content) letter(template string, from Sender, to Person) (Letter, error) {
	c.Sender, c.Name = oneLine(from.Name), oneLine(to.Name)
	l := Letter{To: Person{c.Name, to.Email}, Subject: c.Subject}
	if len(from.Logo) > 0 {
		if l.logo = readLogo(from.Logo); l.logo == nil {
			l.Warning = fmt.Sprintf("the logo is left out of the mail, which takes a PNG, JPEG or GIF of up to %d KiB", maxLogoBytes>>10)
		}
	}
	c.Logo = l.logo
	var text, html strings.Builder
	err := errors.Join(textLetters.ExecuteTemplate(&text, template, c), htmlLetters.ExecuteTemplate(&html, template, c))
	l.Text, l.html = text.String(), html.String()
	return l, err
}

const (
	logoID       = "logo@cyclemark.invalid" // as letters.html has it
	maxLogoBytes = 512 << 10
)

// logo has the size at which it is shown, since Outlook heeds no style for that.
type logo struct {
	Width, Height int
	format        string
	data          []byte
}

func readLogo(data []byte) *logo {
	size, format, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil || len(data) > maxLogoBytes || size.Width == 0 || size.Height == 0 || !slices.Contains([]string{"png", "jpeg", "gif"}, format) {
		return nil
	}
	scale := min(1, 220/float64(size.Width), 44/float64(size.Height))
	return &logo{max(int(scale*float64(size.Width)+.5), 1), max(int(scale*float64(size.Height)+.5), 1), format, data}
}

func formatTime(t time.Time) string {
	const day = "Monday 2 January 2006 at 15:04 "
	switch zone, offset := t.Zone(); {
	case t.IsZero():
		return ""
	case offset == 0:
		return t.Format(day) + "UTC"
	case zone == "" || !unicode.IsLetter(rune(zone[0])):
		return t.Format(day) + "UTC" + t.Format("-07:00")
	}
	return t.Format(day+"MST") + " (UTC" + t.Format("-07:00") + ")" // CST and IST each name several zones
}

var emptyLines = regexp.MustCompile(`\n\s*\n`)

func paragraphs(message string) (all [][]string) {
	message = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(message)
	for _, paragraph := range emptyLines.Split(message, -1) {
		var lines []string
		for line := range strings.Lines(paragraph) {
			if line = oneLine(line); line != "" {
				lines = append(lines, line)
			}
		}
		if lines != nil {
			all = append(all, lines)
		}
	}
	return all
}

// oneLine makes every run of spaces and control characters one space.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\ufffd"), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	}), " ")
}

func shorten(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return text
}
