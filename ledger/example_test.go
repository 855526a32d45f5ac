package ledger_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/cyclemark/cyclemark/ledger"
)

func Example() {
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Panic(err)
	}
	defer os.RemoveAll(folder) //nolint:errcheck // a real ledger is kept
	l, err := ledger.Init(ctx, filepath.Join(folder, "ledger"), ledger.InitOptions{})
	if err != nil {
		log.Panic(err)
	}
	defer l.Close() //nolint:errcheck // all was committed

	people := []ledger.Person{{Name: "Alice"}, {Name: "Bob", Email: "bob@example.org"}}
	copies, err := l.Issue(ctx, "../samples/speech.wav", people, ledger.IssueOptions{Out: filepath.Join(folder, "copies")})
	if err != nil {
		log.Panic(err)
	}
	trace, err := l.Trace(ctx, []string{copies[1].File}, ledger.TraceOptions{})
	if err != nil {
		log.Panic(err)
	}
	for _, r := range trace.Recipients {
		fmt.Println(r.Person, "got this copy of", r.Title)
	}
	// Output: Bob <bob@example.org> got this copy of speech
}
