package player

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"net/http"
	"regexp"
	"strings"
	"time"
	"unicode/utf8"
)

//go:embed templates
var templateFiles embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"clock": clock, "hint": hint,
}).ParseFS(templateFiles, "templates/*.html"))

// frame is what every page has around it.
type frame struct {
	Heading string
	Sender  Sender
	Reload  int // seconds after which the page is loaded again, or 0
}

func write(w http.ResponseWriter, status int, name string, origins Origins, view any) {
	var page bytes.Buffer
	if err := templates.ExecuteTemplate(&page, name, view); err != nil {
		panic(err) // a template does not fit its view
	}
	header := w.Header()
	header.Set("Content-Type", "text/html; charset=utf-8")
	header.Set("Content-Security-Policy", contentPolicy(origins))
	header.Set("Cache-Control", "no-store")
	header.Set("Referrer-Policy", "no-referrer")
	w.WriteHeader(status)
	_, _ = page.WriteTo(w) // the viewer has gone
}

// styleHashes allow the style sheets that media-chrome puts in its elements, and no
// other inline style. TestChromiumStyleHashes writes the file.
//
//go:embed lib/media-chrome-styles.txt
var styleHashes string

// contentPolicy allows blob: for the MediaSource that hls.js plays from, and data: for
// the empty tracks in which it keeps subtitles.
func contentPolicy(o Origins) string {
	media := sourceList(o.Media)
	return "default-src 'none'; base-uri 'none'; form-action 'self'; script-src 'self'; worker-src 'self'; img-src 'self'" +
		"; style-src 'self' " + strings.Join(strings.Fields(styleHashes), " ") +
		"; media-src 'self' blob: data:" + media + "; connect-src 'self'" + media +
		"; frame-ancestors" + cmp.Or(sourceList(o.Framing), " 'none'")
}

var originPattern = regexp.MustCompile(`^https?://[\w.:\[\]-]+`)

// sourceList keeps of each address only its origin, so that none can add to the policy.
func sourceList(addresses []string) (list string) {
	for _, address := range addresses {
		if origin := originPattern.FindString(address); origin != "" {
			list += " " + origin
		}
	}
	return list
}

// clock writes a length as 3:07 or 1:02:03.
func clock(d time.Duration) string {
	s := int(d.Round(time.Second).Seconds())
	if s >= 3600 {
		return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
	}
	return fmt.Sprintf("%d:%02d", s/60, s%60)
}

// hint shows enough of a mail address for its owner to know it.
func hint(address string) string {
	at := strings.LastIndexByte(address, '@')
	if at < 1 {
		return "your address"
	}
	first, _ := utf8.DecodeRuneInString(address)
	return string(first) + "•••" + address[at:]
}
