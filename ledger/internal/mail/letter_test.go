package mail

import (
	"bytes"
	"image"
	"image/png"
	"strings"
	"testing"
	"time"
)

const link = "https://screeners.example.org/w/0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_-0123456789"

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func invitation(t testing.TB) Invitation {
	var logo bytes.Buffer
	must(t, png.Encode(&logo, image.NewGray(image.Rect(0, 0, 400, 100))))
	return Invitation{
		From: Sender{"North Light", logo.Bytes()}, To: Person{"Zoë Åkesson", "zoe@example.org"},
		Collection: "Season 1", Titles: []string{"Episode 1", "Episode 2"}, Message: "\ufeffUnder embargo.\r\n\r\n\r\n.\r\nAna\r\n",
		Link: link, Expires: time.Date(2027, 2, 1, 23, 59, 0, 0, time.FixedZone("CET", 3600)), Verify: true,
	}
}

func compose(t testing.TB, i interface{ Compose() (Letter, error) }) Letter {
	t.Helper()
	l, err := i.Compose()
	must(t, err)
	return l
}

func TestTheInvitationsText(t *testing.T) {
	const closing = "The link is for you alone, and your copy is watermarked. Please do not pass either on.\n"
	l := compose(t, invitation(t))
	if want := "Hello Zoë Åkesson,\n\nNorth Light has sent you Season 1.\n\nUnder embargo.\n\n.\nAna\n\n- Episode 1\n- Episode 2\n\nYour link:\n\n" + link +
		"\n\nIt works until Monday 1 February 2027 at 23:59 CET (UTC+01:00).\nIt will ask for a code, which is sent to this address.\n" + closing; l.Text != want ||
		l.Subject != "North Light has sent you Season 1" {
		t.Errorf("%s\n%s", l.Subject, l.Text)
	}
	if page := l.HTML(); !strings.Contains(page, `src="data:image/png;base64,iVBOR`) || !strings.Contains(page, `width="176" height="44"`) || strings.Count(page, "href=") != 1 {
		t.Error(page)
	}
	l = compose(t, Invitation{From: Sender{Logo: []byte("<svg/>")}, Titles: []string{"Pilot"}, Link: link})
	if l.Text != "Hello,\n\nYou have been sent Pilot.\n\nYour link:\n\n"+link+"\n\n"+closing || l.Subject != "For you: Pilot" || l.Warning == "" || strings.Contains(l.HTML(), "<img") {
		t.Errorf("%+v", l)
	}
}

func TestTheVerificationsText(t *testing.T) {
	l := compose(t, Verification{From: Sender{Name: "North Light"}, Title: "Pilot", Code: "042917", Valid: 10 * time.Minute})
	if !strings.HasPrefix(l.Text, "Hello,\n\nYour code for Pilot is:\n\n042917\n\nType it into the page that asked for it, within 10 minutes.\n") ||
		l.Subject != "Your code for Pilot" || !strings.Contains(l.HTML(), ">042917<") {
		t.Errorf("%+v", l)
	}
}

func TestALinkMustBeWhole(t *testing.T) {
	for _, link := range []string{"", "/w/token", "javascript:alert(1)", "https://example.org/a b", "https://example.org/\nmore"} {
		if _, err := (Invitation{Titles: []string{"Pilot"}, Link: link}).Compose(); err == nil || !strings.Contains(err.Error(), "CYCLEMARK_URL") {
			t.Errorf("%q: %v", link, err)
		}
	}
}

func TestExpiryStatesItsZone(t *testing.T) {
	for zone, want := range map[*time.Location]string{
		time.UTC: "UTC", time.FixedZone("", -3*3600): "UTC-03:00", time.FixedZone("+0545", 20700): "UTC+05:45", time.FixedZone("IST", 19800): "IST (UTC+05:30)",
	} {
		if got := formatTime(time.Date(2027, 2, 1, 9, 5, 0, 0, zone)); got != "Monday 1 February 2027 at 09:05 "+want {
			t.Error(got)
		}
	}
}
