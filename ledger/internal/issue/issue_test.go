package issue

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cyclemark/cyclemark/ledger/internal/people"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/storetest"
	"github.com/cyclemark/cyclemark/ledger/internal/trace"
)

// desk records orders, and encodes nothing.
type desk struct {
	storetest.Ledger
	issuer Issuer
}

func newDesk(t *testing.T) desk {
	t.Parallel()
	l := storetest.New(t)
	return desk{l, Issuer{l.Store, l.Blobs, trace.Tracer{Store: l.Store, Blobs: l.Blobs, Key: l.Key}}}
}

func (d desk) item(sample, name string) *Item {
	m, err := d.issuer.OpenMaster(d.Context(), storetest.Sample(sample), name)
	d.Must(err)
	return &Item{Master: m}
}

// list takes "Name address" and then, optionally, a session.
func (d desk) list(lines ...string) (all []Recipient) {
	for _, line := range lines {
		words := append(strings.Fields(line), "")
		p := people.Person{Name: words[0], Email: words[1]}
		all = append(all, Recipient{Recipient: people.Recipient{Person: p, Key: p.Key()}, Session: words[2]})
	}
	return all
}

func (d desk) commit(o Order) Receipt {
	d.Helper()
	receipt, err := d.issuer.Commit(d.Context(), o)
	d.Must(err)
	return receipt
}

// files lists those that wait, from the folder out.
func (d desk) files() string {
	wanted, err := d.Store.Wanted(d.Context(), store.WriteFile, 99)
	d.Must(err)
	var paths []string
	for _, job := range wanted {
		f, _, err := d.Store.File(d.Context(), job.ID)
		d.Must(err)
		paths = append(paths, filepath.ToSlash(strings.TrimPrefix(f.Path(), d.Path("out")))[1:])
	}
	return strings.Join(paths, " ")
}

func TestACollectionHasAFolderForEachPerson(t *testing.T) {
	d := newDesk(t)
	order := func(lines ...string) Order {
		return Order{Items: []*Item{d.item("speech.wav", ""), d.item("music.mp3", "")}, Recipients: d.list(lines...), Files: true, Out: d.Path("out"), Collection: "Album"}
	}
	d.commit(order("Sam a@example.org"))
	// A namesake comes later, and the first is renamed: neither may get the other's folder.
	receipt := d.commit(order("Sam b@example.org", "Samuel A@example.org"))
	const want = "sam/01-speech-sam.wav sam/02-music-sam.mp3 sam-b-example-org/01-speech-sam.wav sam-b-example-org/02-music-sam.mp3"
	if got := d.files(); got != want || len(receipt.Warnings) != 1 || !strings.Contains(receipt.Warnings[0], "is now Samuel") {
		t.Errorf("the files are %s, with the warnings %q", got, receipt.Warnings)
	}
}

func TestOnePersonHasOneRecordAndACopyForEachSession(t *testing.T) {
	d := newDesk(t)
	var ids []string
	for _, line := range []string{"Zoe z@example.org tv", "Zoe Z@example.org tv", "Zoe z@example.org phone", "Zoe z@example.org"} {
		item := d.item("speech.wav", "")
		receipt := d.commit(Order{Items: []*Item{item}, Recipients: d.list(line), Stream: true})
		if ids = append(ids, item.Copies[0].ID); item.Copies[0].Person.ID != 1 || len(receipt.Jobs) != 2 { // an index and a piece
			t.Errorf("%s gives %+v and %+v", line, item.Copies[0], receipt)
		}
	}
	if streams, err := d.Store.Streams(t.Context(), 1); ids[0] != ids[1] || ids[1] == ids[2] || ids[2] == ids[3] || len(streams) != 1 || err != nil {
		t.Errorf("the copies are %v, with %d streams: %v", ids, len(streams), err)
	}
}

func TestARefusedOrderRecordsNothing(t *testing.T) {
	d := newDesk(t)
	_, err := d.issuer.Commit(t.Context(), Order{Items: []*Item{d.item("speech.wav", "Same"), d.item("music.mp3", "Same")}, Recipients: d.list("Ana a@example.org"), Stream: true})
	if has, _ := d.Store.HasRecords(t.Context()); !errors.Is(err, ErrNameTaken) || has {
		t.Errorf("got %v, and records: %v", err, has)
	}
}

func TestANewCutGoesToEveryoneWhoStillHasAFile(t *testing.T) {
	d := newDesk(t)
	item := d.item("speech.wav", "Talk")
	d.commit(Order{Items: []*Item{item}, Recipients: d.list("Ana a@example.org", "Bo b@example.org"), Files: true, Out: d.Path("out"), Settings: store.Settings{Hold: 2}})
	item.Copies[1].Revoked = store.Now()
	d.Update(func(q store.Queries) error { return q.ChangeCopy(t.Context(), item.Copies[1]) })
	for range 2 {
		_, err := d.issuer.Replace(t.Context(), Replacement{Title: item.Title, Master: d.item("music.mp3", "").Master})
		d.Must(err)
	}
	f, _, err := d.Store.File(t.Context(), 3)
	if got := d.files(); got != "talk-ana.wav talk-bo.wav talk-cut-2-ana.mp3" || f.Settings.Hold != 2 || err != nil {
		t.Errorf("the files are %s, the last with %v: %v", got, f.Settings, err)
	}
	// The old master by mistake would hand the wrong cut out.
	_, err = d.issuer.Commit(t.Context(), Order{Items: []*Item{d.item("speech.wav", "")}, Recipients: d.list("Cy c@example.org"), Stream: true})
	if !strings.Contains(fmt.Sprint(err), `an earlier cut of "Talk"`) {
		t.Errorf("got %v", err)
	}
}

func TestAnAddressIsNoFolder(t *testing.T) {
	for path, refused := range map[string]bool{"s3://bucket/x": true, "https://user:secret@example.org": true, "C://copies": false, "a/b://c": false, "s3:": false} {
		if err := CheckFolder(path); (err != nil) != refused || strings.Contains(fmt.Sprint(err), "secret") {
			t.Errorf("%s gives %v", path, err)
		}
	}
}
