package api

import (
	"fmt"
	"net/http"
	"slices"
	"sync"
	"testing"

	"github.com/cyclemark/cyclemark/cmd/cyclemark/internal/listing"
	"github.com/cyclemark/cyclemark/internal/pgtest"
)

func onBothDatabases(t *testing.T, test func(*testing.T, site)) {
	t.Parallel()
	t.Run("SQLite", func(t *testing.T) { test(t, start(t, "")) })
	t.Run("PostgreSQL", func(t *testing.T) { test(t, start(t, pgtest.Start(t).NewDatabase(t))) })
}

func ids(copies []listing.Copy) []string {
	return describeAll(copies, func(c listing.Copy) string { return c.Copy })
}

// Requests that come at once share a transaction, and must come out as if each had been alone.
func TestRequestsAtOnceMakeEachCopyOnce(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s site) {
		const people, sessions, repeats = 5, 4, 3
		titles, clients := []string{s.addTitle("name=One", noise(t, 1)), s.addTitle("name=Two&stream=true", noise(t, 2))}, []site{s, s.as("other", ScopeLinks)}
		var got [2 * people * sessions][repeats]listing.Copy
		order := func(n int) (title, email, session string) {
			return titles[n%2], fmt.Sprintf("p%d@example.org", n/2%people), fmt.Sprint("s", n/2/people)
		}
		var asking sync.WaitGroup
		for n := range got {
			for repeat := range repeats {
				asking.Go(func() {
					title, email, session := order(n)
					got[n][repeat] = clients[n%3%2].give(title, fmt.Sprintf(`{"email":%q,"session":%q,"devices":%d}`, email, session, n))
				})
			}
		}
		asking.Wait()
		for n, copies := range got {
			_, email, session := order(n)
			c := read[listing.Copy](s.ask("GET copies/"+copies[0].Copy, ""))
			equal(t, ids(copies[:]), slices.Repeat([]string{c.Copy}, repeats))
			equal(t, fmt.Sprintln(c.Title, c.Email, c.Session, c.Devices, c.URL), fmt.Sprintln([]string{"One", "Two"}[n%2], email, session, n, "https://screeners.example.org"+c.Link))
			if deeds, by := s.deeds("&copy="+c.Copy), []string{"token all issued", "token other issued"}[n%3%2]; len(deeds) != 1 || deeds[0][:len(by)] != by {
				t.Errorf("the log of copy %d is %q", n, deeds)
			}
		}
		for _, title := range titles {
			equal(t, len(all[listing.Copy](s, title+"/copies?limit=7")), people*sessions)
		}
		equal(t, len(all[listing.Copy](s, "copies?limit=2")), len(got))
		equal(t, len(all[listing.Copy](s, "copies?limit=3&who=P1@example.org")), 2*sessions)
		equal(t, len(all[listing.Copy](s, "copies?limit=1&search=p3&title="+titles[0][7:])), sessions)
	})
}

func TestAChangeReachesALinkThatIsBeingServed(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	s.work()
	title := s.addTitle("name=Speech&stream=true", speech(t))
	s.await(title).want(http.StatusOK, `"state":"ready"`, `"progress":1,`, `"streamed":true`, `"filename":"master.wav"`)
	const order = `{"name":"Zoë","email":"zoe@example.org","session":"tv"`
	tv, laptop := s.give(title, order+`}`), s.give(title, `{"email":"zoe@example.org","session":"laptop","expires":"2100-01-01T10:00:00+02:00"}`)
	equal(t, fmt.Sprintln(laptop.Name, laptop.Status, laptop.Expires.UTC()), "Zoë ready 2100-01-01 08:00:00 +0000 UTC\n")

	s.ask("GET "+tv.Link+"/film.m4a", "").want(http.StatusOK)
	s.give(title, order+`,"download":false}`)
	s.ask("GET "+tv.Link+"/film.m4a", "").want(http.StatusGone, "no download")

	s.ask("PATCH copies/"+tv.Copy, `{"revoked":true}`).want(http.StatusOK, `"status":"revoked"`)
	s.ask("PATCH copies/"+tv.Copy, `{"revoked":true}`).want(http.StatusOK)
	equal(t, s.give(title, order+`}`).Status, "revoked")
	s.ask("GET "+tv.Link+"/index.m3u8", "").want(http.StatusGone, "revoked")
	s.ask("GET "+laptop.Link+"/index.m3u8", "").want(http.StatusOK)
	s.ask("PATCH copies", `{"who":["zoe@example.org"],"revoked":false,"expires":"never"}`).want(http.StatusOK, `{"copies":2}`)
	s.ask("GET "+tv.Link+"/index.m3u8", "").want(http.StatusOK)
	s.ask("GET copies/"+tv.Copy+"/activity", "").want(http.StatusOK, `"parts":[`)
	equal(t, s.deeds("&copy="+tv.Copy), []string{"token all issued 1", "token all revoked 1", "token all restored 1"})

	s.ask("POST "+title+"/subtitles?filename=speech.fr.srt", "1\n00:00:00,000 --> 00:00:01,000\nSalut\n").want(http.StatusOK, `{"kind":"subtitles","language":"fr"`)
	s.ask("PATCH "+title, `{"name":"Talk","archived":true,"verify":false}`).want(http.StatusOK, `"name":"Talk"`, `"policy":{"verify":false}`, `"archived":"`)
	s.ask("GET "+tv.Link+"/index.m3u8", "").want(http.StatusGone, "archived")
	s.ask("POST "+title+"/copies", `{"name":"Sam"}`).want(http.StatusConflict, "archived")
	s.ask("PATCH "+title, `{"archived":false}`).want(http.StatusOK)
	s.await(title).want(http.StatusOK, `"state":"ready"`)
	s.ask("GET "+tv.Link+"/index.m3u8", "").want(http.StatusOK)
}

func TestACollectionIsOrderedIssuedAndErasedFrom(t *testing.T) {
	t.Parallel()
	s := start(t, "")
	var titles []string
	for n := range 3 {
		titles = append(titles, s.addTitle(fmt.Sprintf("name=Part+%d&collection=AC%%2FDC", n), noise(t, n))[7:])
	}
	s.ask("PUT collections/AC%2FDC", fmt.Sprintf(`{"titles":[%q,"unknown"]}`, titles[0])).want(http.StatusNotFound)
	equal(t, all[Collection](s, "collections?limit=1"), []Collection{{"AC/DC", Members{titles}}})
	s.ask("PUT collections/AC%2FDC", fmt.Sprintf(`{"titles":[%q,%q]}`, titles[2], titles[0])).want(http.StatusOK)
	equal(t, describeAll(all[Title](s, "titles?limit=2"), func(t Title) int { return t.Position }), []int{2, 0, 1})

	const order = `{"collection":"AC/DC","people":[{"name":"Quintessa Vale","email":"qv@example.org","columns":{"Outlet":"Gazette"}},{"name":"Sam"}]}`
	copies := read[Issued](s.ask("POST copies", order, "Idempotency-Key: qv@example.org")).Items
	equal(t, describeAll(copies, func(c listing.Copy) string { return c.Title + c.Columns["Outlet"] }), []string{"Part 2Gazette", "Part 2", "Part 0Gazette", "Part 0"})
	equal(t, ids(read[Issued](s.ask("POST copies", order)).Items), ids(copies))
	equal(t, ids(all[listing.Copy](s, "copies?limit=3&collection=AC%2FDC")), ids(copies))

	person := "copies/" + copies[0].Copy + "/person"
	s.ask("PATCH "+person, `{"email":"qv@example.net"}`).want(http.StatusOK, `{"name":"Quintessa Vale","email":"qv@example.net"}`)
	s.ask("DELETE "+person+"/devices", "").want(http.StatusNoContent)
	s.ask("DELETE "+person, "").want(http.StatusOK)
	s.ask("GET copies/"+copies[2].Copy, "").want(http.StatusOK, `"name":"an erased recipient"`, `"status":"revoked"`)
	equal(t, append(s.onDisk("Quintessa"), s.onDisk("qv@")...), nil)
	equal(t, s.deeds(""), []string{"a program added token all", "token all issued 2", "token all issued 2", "token all erased 1", "token all erased 1"})
}
