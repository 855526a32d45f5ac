//go:build browser

package pages

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/browsertest"
	"github.com/cyclemark/cyclemark/internal/mailtest"
)

// TestAFilmsScreeningInChromium takes one title from its upload to its archiving, with the
// mistakes that a hurried owner makes.
func TestAFilmsScreeningInChromium(t *testing.T) {
	mail := mailtest.Start(t)
	t.Setenv("CYCLEMARK_SMTP", mail.URL)
	t.Setenv("CYCLEMARK_MAIL_FROM", "screeners@example.org")
	s := start(t, setup{})
	o := openOwner(t, s)
	o.look("no-titles")
	o.nameTheSender()
	o.addAFilm()
	o.addPeopleToAFilm(s)
	watched := o.watchASegment(s)
	o.mailTheLinks(mail)
	o.actOnRows(s, watched)
	o.correctAndErase(s)
	o.replaceAndArchive(s)
	o.Press("Log out")
	o.Sees("You are logged out")
	o.look("logged-out")
}

func (o ownerWindow) nameTheSender() {
	var logo bytes.Buffer
	must(o.t, png.Encode(&logo, image.NewGray(image.Rect(0, 0, 40, 20))))
	o.click("Settings", "Sender")
	o.fill("Name", "Northlight Pictures")
	o.choose("logo", o.write("logo.png", "no picture"))
	o.click("Save")
	o.refused("must be a PNG")
	o.choose("logo", o.write("real.png", logo.String()))
	o.click("Save", "The sender was saved")
	o.Until(`document.querySelector(".logo").naturalWidth === 40`)
	o.look("settings")
}

const tinyFilm = "-t 3 -an -s 160x90 -preset ultrafast -crf 16"

func (o ownerWindow) addAFilm() {
	o.Press("Titles")
	o.Sees("There are no titles yet")
	o.Press("Add titles")
	o.Sees("Drop the unmarked master")
	o.click("Upload")
	o.refused("Choose a film")
	o.choose("master", o.write("notes.mp4", "no film"))
	o.click("Upload")
	o.refused("notes.mp4: ")
	o.look("add-titles")
	o.drop(o.encode("film.mp4", samples+"landscape.mp4", tinyFilm), o.write("film.fr.srt", "1\n00:00:00,000 --> 00:00:01,000\nBonjour\n"))
	o.Sees("film.mp4, film.fr.srt")
	o.TabTo("Name")
	o.Do(chromedp.KeyEvent("The Long Valley\n"))
	o.Sees("Nobody has this title yet")
	o.Until(`document.querySelector(".poster").naturalWidth === 640`)
	o.look("no-recipients")
}

func (o ownerWindow) addPeopleToAFilm(s *running) {
	o.click("Add people", "Paste names")
	o.drop(o.write("critics.csv", "Name,E-mail,Outlet\nSøren Weiß,soren@example.org,The Reel\nZoë Åkesson,zoe@example.org,Sight\nWrong Row,wrong@example.org,\n"))
	o.fill("Paste names", "kim@example,org")
	o.click("Read the list")
	o.refused("kim@example,org")
	o.Sees("critics.csv") // the file is still chosen
	o.look("add-people")
	o.fill("Paste names", "Kim Park <bounce@example.org>\nSam")
	o.click("Read the list", "5 people were read", "The Reel", "no address")
	o.click("Tick Wrong Row", "4 people are ticked")
	o.TabTo("Time zone")
	o.Do(chromedp.KeyEvent("\n")) // which must not issue
	o.click("Strength and quality")
	o.fill("Encoder’s preset", "ultrafast")
	o.look("check-list")
	if len(s.copies("")) > 0 {
		o.t.Fatal("a list was issued before it was accepted")
	}
	o.click("Issue links", "4 people were added", "Preparing the copies")
	o.click("Tick Sam") // a tick outlasts the rows' refreshing
	o.look("preparing")
	o.row("Zoë", "ready", "Stream", "no download")
	o.Sees("1 row is ticked")
	o.reload()
	o.lacks("were added")
	for _, c := range s.copies("") {
		if days := time.Until(c.Expires).Hours() / 24; days < 29.5 || days > 31 || c.Download || c.Expires.Format("15:04") != "23:59" || c.Expires.Format("Z07") == "Z" {
			o.t.Errorf("a new stream has %+v", c)
		}
	}
}

// watchASegment returns the share of the film, in whole seconds, that Zoë then has fetched.
func (o ownerWindow) watchASegment(s *running) float64 {
	link := strings.TrimPrefix(o.copied("Copy link of Zoë"), "http://"+s.host)
	s.ask("GET", link, nil).want(http.StatusOK, "Zoë Åkesson", "Northlight Pictures")
	playlists := regexp.MustCompile(`(?m)^[^#\s]+$`)
	rung := playlists.FindString(s.ask("GET", link+"/index.m3u8", nil).want(http.StatusOK, `LANGUAGE="fr"`).text)
	segments := s.ask("GET", link+"/"+rung, nil).text
	s.ask("GET", link+"/"+playlists.FindString(segments), nil).want(http.StatusOK)
	seconds, err := strconv.ParseFloat(regexp.MustCompile(`#EXTINF:([\d.]+)`).FindStringSubmatch(segments)[1], 64)
	must(o.t, err)
	return min(math.Ceil(seconds)/3, 1)
}

func (o ownerWindow) mailTheLinks(mail *mailtest.Server) {
	o.click("Mail the links", "3 people get", "1 person is left out: no address")
	o.look("mail")
	o.fill("Your message", "Reviews are embargoed until Friday.")
	o.Run(`window.loads = 0; document.querySelector("iframe").onload = () => window.loads++`)
	o.click("Preview")
	o.Until("window.loads > 0")
	if sent := mail.Messages(o.t); len(sent) > 0 {
		o.t.Fatalf("a preview has sent %v", sent)
	}
	o.fill("Most mails a minute", "6000")
	o.click("Send", "3 mails are being sent")
	o.row("Zoë", "Mailed")
	o.row("Søren", "Mailed")
	o.row("Kim Park", "Not mailed. ")
	o.click("Show only them", "Show everyone", "Kim Park")
	o.lacks("Zoë")
	if got := mail.To(o.t, "zoe@example.org"); len(got) != 1 || !strings.Contains(got[0].Text, "embargoed until Friday") {
		o.t.Errorf("Zoë has got %v", got)
	}
	o.click("Mail the links", "1 person gets", "Also mail the 2 people")
	o.click("‹ The Long Valley", "Recipients")
}

func (o ownerWindow) actOnRows(s *running, watched float64) {
	o.click("Tick Søren")
	o.click("Tick Kim", "2 rows are ticked")
	o.click("Policy", "Change the policy", "soren@example.org")
	o.click("Change the policy")
	o.refused("choose what is to change")
	o.fill("End", "day")
	o.fill("Last day", "2999-07-01")
	o.fill("Time zone", "New York")
	o.fill("Ask for a mailed code", "yes")
	o.fill("Most devices", "2")
	o.click("Change the policy")
	o.refused("is no time zone")
	o.look("policy")
	o.fill("Time zone", "America/New York")
	o.click("Change the policy", "The policy was changed")
	o.row("Søren", "1 Jul 2999, 23:59 UTC-04:00", "code, 2 devices at most")

	o.fill("Search", "weiss soren")
	o.Do(chromedp.Submit("[role=search]"))
	o.Sees("Clear the search")
	o.lacks("Zoë")
	o.click("Tick all", "1 row is ticked")
	o.click("Revoke", "Revoke 1 link?")
	o.look("revoke")
	o.click("Revoke", "1 link is revoked", "Clear the search")
	s.ask("GET", s.copies("")[0].Link, nil).want(http.StatusGone)

	o.click("Add people")
	o.fill("Paste names", "soren@example.org\nnew@example.org")
	o.click("Read the list", "1 person on this list had a link revoked", "1 person is ticked")
	o.click("Tick all", "0 people are ticked")
	o.click("Tick all", "1 person is ticked") // and not the one who was revoked
	o.look("check-revoked")
	o.click("Drop the list", "nobody was added")

	eventually(o.t, "the viewing is recorded", func() bool { return s.copies("")[1].Watched > 0 })
	o.reload()
	o.row("Zoë", "% on 1 device")
	if seen := browsertest.Value[[]float64](o.Window, `[...document.querySelectorAll(".seen rect")].flatMap(r => [r.x.baseVal.value, r.width.baseVal.value])`); len(seen) != 2 || seen[0] != 0 || math.Abs(seen[1]/1000-watched) > 0.02 {
		o.t.Errorf("the bar is %v, for the first %.2f of the film", seen, watched)
	}
	o.Sees("1 opened, 1 revoked") // no poster and no preview has counted
	o.click("Tick Søren")
	o.look("title")
	o.click("Restore", "Restore 1 link?")
	o.click("Restore", "1 link is restored")
}

func (o ownerWindow) correctAndErase(s *running) {
	o.click("Kim Park", "Correct them everywhere")
	o.fill("Address", "zoe@example.org")
	o.click("Save")
	o.refused("already another person")
	o.fill("Address", "kim@example.org")
	o.click("Save", "holds in every title", "kim@example.org")
	o.click("Forget their devices", "asked for a new code")
	o.look("person")
	o.click("People", "Last opened")
	o.look("people")
	o.click("Zoë", "Outlet: Sight")
	o.click("Erase", "Erase this person for good?", "Backups")
	o.click("Erase", "The person was erased", "an erased recipient")
	o.lacks("Zoë")
	s.ask("GET", s.copies("")[1].Link, nil).want(http.StatusGone)
}

func (o ownerWindow) replaceAndArchive(s *running) {
	o.click("Titles", "4 recipients")
	o.look("titles")
	o.click("The Long Valley", "Recipients")
	o.click("Title settings", "subtitles: ")
	o.choose("subtitles", o.write("film.de.srt", "1\n00:00:00,000 --> 00:00:01,000\nHallo\n"))
	o.click("Add subtitles", "1 file of subtitles was added")
	o.look("title-settings")
	o.fill("Name", "The Valley")
	o.click("Save", "The title was saved")
	o.click("Title settings")
	o.Sees("Drop a new cut")
	o.choose("master", o.encode("cut2.mp4", samples+"landscape.mp4", tinyFilm+" -t 2 -vf hflip"))
	o.click("Replace the cut", "The new cut was uploaded", "2 cuts")
	o.Until(`document.querySelector(".hero .ready")`)
	link := s.copies("The Valley")[3].Link
	s.ask("GET", link, nil).want(http.StatusOK, "The Valley")

	o.click("Title settings")
	o.click("Archive", "Archive this title?")
	o.click("Archive", "The title was archived")
	o.row("Sam", "archived")
	o.look("archived")
	s.ask("GET", link, nil).want(http.StatusGone)
	o.click("Bring it back", "The title is back")
}
