package main

import (
	"bytes"
	"database/sql"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	_ "modernc.org/sqlite" // for fill
)

// backend is a client of one ledger's API.
type backend struct {
	serve []string // the server's command line
	token string
}

func (b *bench) newBackend(ledger string) (backend, error) {
	command := b.cyclemark(ledger, "token new bench").args
	token, err := exec.Command(command[0], command[1:]...).Output()
	return backend{b.cyclemark(ledger, "serve --no-worker --listen 127.0.0.1:0").args, strings.TrimSpace(string(token))}, err
}

// post returns the id of a title, or of a copy.
func (be backend) post(client *http.Client, address string, body io.Reader) (string, error) {
	request, err := http.NewRequest(http.MethodPost, address, body)
	if err != nil {
		return "", err
	}
	request.Header.Set("Authorization", "Bearer "+be.token)
	reply, err := client.Do(request)
	if err != nil {
		return "", err
	}
	defer reply.Body.Close() //nolint:errcheck // it was only read
	var made struct{ ID, Copy string }
	text, err := io.ReadAll(reply.Body)
	if err != nil || json.Unmarshal(text, &made) != nil || made.ID+made.Copy == "" {
		return "", errors.Join(err, fmt.Errorf("%s: %s: %s", address, reply.Status, text))
	}
	return made.ID + made.Copy, nil
}

// links prints the rate at which the API makes links on SQLite, each for a new person, in a
// small ledger and in a large one.
func (b *bench) links() error {
	const few = 1000
	many := max(1_000_000/(b.shrink*b.shrink), 2*few)
	master, err := os.ReadFile("samples/speech.wav")
	if err != nil {
		return err
	}
	var title string
	backends := map[int]backend{}
	for _, size := range []int{few, many} {
		name := fmt.Sprint("links-", size)
		if _, err := b.issue(name, "samples/speech.wav", 1, "--stream --detach"); err != nil {
			return err
		}
		be, err := b.newBackend(name)
		if backends[size] = be; err == nil {
			_, err = against(be.serve, func(site string) (err error) {
				title, err = be.post(http.DefaultClient, site+"/api/v1/titles", bytes.NewReader(master))
				return err
			})
		}
		if err := errors.Join(err, fill(b.path(name+"/ledger.db"), size)); err != nil {
			return err
		}
	}
	fmt.Printf("\nLinks through the API, a second, on SQLite; median of %d paired runs; the targets are 500, and a ratio of 0.5\n", b.runs)
	fmt.Printf("%-24s %12s %12s %6s %16s\n", "", fmt.Sprint(few, " copies"), fmt.Sprint(many), "ratio", "CPU ms, of a link")
	for _, clients := range []int{1, 32} {
		requests := min(400*clients, 2000)
		rates, ratios, processor := map[int][]float64{}, []float64{}, []float64{}
		for run := range b.runs {
			for _, size := range []int{few, many} {
				c, err := against(backends[size].serve, backends[size].ask(title, fmt.Sprint(clients, "-", run), clients, requests))
				if err != nil {
					return err
				} else if size == few { // or it would not stay small
					err = unfill(b.path(fmt.Sprint("links-", few, "/ledger.db")), few)
				}
				if rates[size], processor = append(rates[size], float64(requests)/c.seconds), append(processor, 1000*c.processorSeconds/float64(requests)); err != nil {
					return err
				}
			}
			ratios = append(ratios, rates[many][run]/rates[few][run])
		}
		fmt.Printf("%-24s %12.0f %12.0f %6.2f %16.2f\n", fmt.Sprint(clients, " at once"), median(rates[few]), median(rates[many]), median(ratios), median(processor))
	}
	return nil
}

// ask returns a client that has so many links made, and fails unless each is new.
func (be backend) ask(title, batch string, clients, requests int) func(site string) error {
	return func(site string) error {
		var all errgroup.Group
		var asked atomic.Int64
		made := make([]string, requests)
		for range clients {
			all.Go(func() (err error) {
				client := &http.Client{Transport: &http.Transport{}}
				defer client.CloseIdleConnections()
				for n := int(asked.Add(1)); err == nil && n <= requests; n = int(asked.Add(1)) {
					scattered := uint32(n) * 2654435761 // over the indexes, as real names are
					order := fmt.Sprintf(`{"name":"%08x Lee","email":"%08[1]x.%s@example.org","session":"tv","expires":"2h"}`, scattered, batch)
					made[n-1], err = be.post(client, site+"/api/v1/titles/"+title+"/copies", strings.NewReader(order))
				}
				return err
			})
		}
		err := all.Wait()
		if slices.Sort(made); err == nil && len(slices.Compact(made)) != requests {
			err = errors.New("two people got the same copy")
		}
		return err
	}
}

// fill gives a ledger's one title so many copies, each of another person. SQL does in seconds
// what would take issue some minutes.
func fill(path string, copies int) error {
	return change(path, fmt.Sprintf(`
		WITH RECURSIVE numbers(n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM numbers WHERE n < %d)
		INSERT INTO cm_people (id, known_by, name, email) SELECT n, word || '.' || n || '@example.org', word || ' Lee', word || '.' || n || '@example.org'
			FROM (SELECT n, printf('%%08x', n * 2246822519 %% 4294967296) word FROM numbers);
		INSERT INTO cm_terms SELECT CAST(coalesce(column1, substr(name, 1, 8)) AS BLOB), id
			FROM (VALUES (NULL), ('lee'), ('example'), ('org')) CROSS JOIN cm_people WHERE id > 1;
		INSERT INTO cm_copies (id, title, number, person, session, streamed, latest_cut, issued)
			SELECT lower(hex(randomblob(8))), 1, id, id, 'tv', 1, 1, '2030-01-01T00:00:00Z' FROM cm_people WHERE id > 1;
		INSERT INTO cm_log SELECT id + 10, '2030-01-01T00:00:00Z', 'token bench', 'issued', 1, id, id, '' FROM cm_people WHERE id > 1`, copies))
}

// unfill takes out all but the first copies, and their people.
func unfill(path string, copies int) error {
	return change(path, fmt.Sprintf(`DELETE FROM cm_copies WHERE number > %d; DELETE FROM cm_terms WHERE person > %[1]d;
		DELETE FROM cm_people WHERE id > %[1]d; DELETE FROM cm_log WHERE last_copy > %[1]d`, copies))
}

func change(path, statements string) error {
	db, err := sql.Open("sqlite", path)
	if err != nil {
		return err
	}
	_, err = db.Exec(`PRAGMA cache_size = -500000; BEGIN; ` + statements + `; COMMIT`)
	return errors.Join(err, db.Close())
}

// zeros never ends.
type zeros struct{}

func (zeros) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

// upload prints the server's peak memory while it takes a master through the API. That is a short
// MP4, with a box of padding after it.
func (b *bench) upload() error {
	film, err := os.ReadFile("samples/landscape.mp4")
	be, backendErr := b.newBackend("uploads")
	if err := errors.Join(err, backendErr); err != nil {
		return err
	}
	defer os.RemoveAll(b.path("uploads")) //nolint:errcheck // scratch files
	fmt.Printf("\nA master through the API; the target is under 200 MB\n%-24s %9s %9s\n", "", "peak MB", "seconds")
	for _, padding := range []int64{5e6, 5e9 / int64(b.shrink*b.shrink)} {
		box := binary.BigEndian.AppendUint64([]byte("\x00\x00\x00\x01free"), uint64(16+padding))
		c, err := against(be.serve, func(site string) error {
			_, err := be.post(http.DefaultClient, fmt.Sprint(site, "/api/v1/titles?name=", padding),
				io.MultiReader(bytes.NewReader(film), bytes.NewReader(box), io.LimitReader(zeros{}, padding)))
			return err
		})
		if err != nil {
			return err
		}
		fmt.Printf("%-24s %9.0f %9.1f\n", fmt.Sprintf("%.0f MB", float64(padding)/1e6), c.peakMB, c.seconds)
	}
	return nil
}
