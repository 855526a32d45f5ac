package listing

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/ledger"
)

func copies() []ledger.Copy {
	at := time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
	return []ledger.Copy{
		{ID: "00000000000001e5", Title: "=film", Person: ledger.Person{Name: "Zoë, \"Z\""}, Link: "/w/a", State: ledger.Ready, Status: ledger.Revoked, Issued: at, Revoked: at, Watched: 1.0 / 3},
		{ID: "0000000000000002", Link: "/w/b", CollectionLink: "/c/b", Columns: []ledger.Column{{Name: "Status", Value: "+1"}, {Name: "@home", Value: "x"}}},
	}
}

// The first twelve columns are those of the first release, in its order.
func TestCSV(t *testing.T) {
	var text strings.Builder
	if err := (CSV{Site: "https://example.org", Excel: true}).Write(&text, copies()); err != nil {
		t.Fatal(err)
	}
	const want = "\ufefftitle,name,email,copy,link,file,sha256,state,issued,first_opened,last_opened,revoked," +
		"status,url,collection,collection_url,session,expires,sent,watched,Status (from the list),'@home\r\n" +
		`'=film,"Zoë, ""Z""",,0x00000000000001e5,/w/a,,,ready,2030-01-02T03:04:05Z,,,2030-01-02T03:04:05Z,revoked,https://example.org/w/a,,,,,,0.33,,` + "\r\n" +
		",,,0x0000000000000002,/w/b,,,,,,,,,https://example.org/w/b,,https://example.org/c/b,,,,0.00,'+1,x\r\n"
	if text.String() != want {
		t.Errorf("got:\n%s", &text)
	}
}

func TestJSON(t *testing.T) {
	text, err := json.Marshal(NewCopy(copies()[0], ""))
	const want = `{"title":"=film","name":"Zoë, \"Z\"","email":"","copy":"00000000000001e5","link":"/w/a","state":"ready","status":"revoked",` +
		`"issued":"2030-01-02T03:04:05Z","watched":0.333,"download":false,"revoked":"2030-01-02T03:04:05Z"}`
	if err != nil || string(text) != want {
		t.Errorf("got %s, %v", text, err)
	}
	withheld := NewTrace([]string{"leak.mp4"}, ledger.Trace{Inherited: []ledger.Inherited{{Copy: copies()[0], MasterOf: "proxy"}}}, nil)
	if withheld.Found || withheld.Recipients == nil || !strings.Contains(withheld.Inherited[0].Text, `so does the master of "proxy"`) {
		t.Errorf("got %+v", withheld)
	}
}
