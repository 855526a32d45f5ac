package metrics

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/ledger"
)

func TestRequestsAndJobsAreCountedWithoutNames(t *testing.T) {
	const speech = "../../../../samples/speech.wav"
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	l, err := ledger.Init(t.Context(), t.TempDir(), ledger.InitOptions{})
	must(err)
	_, err = l.Issue(t.Context(), speech, []ledger.Person{{Name: "Secret One"}, {Name: "Secret Two"}}, ledger.IssueOptions{Title: "Secret", Files: true, Detach: true})
	must(err)
	_, err = l.StartTrace(t.Context(), []ledger.Upload{{Path: speech, Name: "Secret.wav"}}, "")
	must(err)
	m := New(l)
	m.Observe("GET /w/{token}/{name}", http.StatusOK, 100, time.Millisecond)
	m.Observe("GET /w/{token}/{name}", http.StatusGone, 20, time.Millisecond)
	scrape := func(lines ...string) {
		t.Helper()
		reply := httptest.NewRecorder()
		m.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/metrics", nil))
		for _, line := range lines {
			if text := reply.Body.String(); !strings.Contains(text, "\n"+line+"\n") || strings.Contains(text, "Secret") {
				t.Fatalf("want %s, and no name, in:\n%s", line, text)
			}
		}
	}
	const bytesSent = `cyclemark_http_response_bytes_total{route="GET /w/{token}/{name}"} 120`
	scrape(bytesSent, `cyclemark_http_requests_total{code="410",route="GET /w/{token}/{name}"} 1`, `cyclemark_database_up 1`,
		`cyclemark_queue_jobs{kind="file"} 2`, `cyclemark_queue_jobs{kind="trace"} 1`, `cyclemark_queue_jobs{kind="upload"} 0`,
		`cyclemark_encodes{kind="file",state="pending"} 2`, `cyclemark_traces{state="done"} 0`)
	must(l.Close())
	scrape(bytesSent, `cyclemark_database_up 0`)
}
