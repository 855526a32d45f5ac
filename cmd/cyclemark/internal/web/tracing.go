package web

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/cyclemark/cyclemark/internal/crash"
	"github.com/cyclemark/cyclemark/ledger"
)

// A trace may outlast any proxy's patience, so it runs apart from its request. Its
// folder holds the leak, the outcome and the report, for every server to show.
const (
	tracesArea  = "traces"
	outcomeName = "_outcome.json"
	reportName  = "_report.html"
	// A running trace touches its outcome this often, and counts as dead after deadAfter.
	heartbeat, deadAfter = 5 * time.Second, time.Minute
)

type outcome struct {
	ID     string `json:"-"`
	folder string

	Files    []string  `json:"files"`
	Started  time.Time `json:"started"`
	Running  bool      `json:"running"`
	Named    []named   `json:"named"`
	More     float64   `json:"more_seconds"`
	Warnings []string  `json:"warnings"`
	Problem  string    `json:"problem"`
	Report   bool      `json:"report"`
}

type named struct {
	Person     string    `json:"person"`
	Title      string    `json:"title"`
	Copy       string    `json:"copy"`
	Issued     time.Time `json:"issued"`
	FalseAlarm float64   `json:"false_alarm"`
}

const interrupted = "The server stopped before it had finished. Upload the leak again."

func (s *Site) outcome(id string) (outcome, error) {
	o := outcome{ID: id, folder: filepath.Join(s.ledger.Folder(), tracesArea, id)}
	path := filepath.Join(o.folder, outcomeName)
	if id != safeName(id) {
		return o, fmt.Errorf("the trace: %w", ledger.ErrNotFound)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return o, fmt.Errorf("the trace: %w", ledger.ErrNotFound)
	}
	if err := json.Unmarshal(text, &o); err != nil {
		return o, err
	}
	if info, err := os.Stat(path); o.Running && err == nil && time.Since(info.ModTime()) > deadAfter {
		o.Running, o.Problem = false, interrupted
	}
	return o, nil
}

func (o outcome) save() error {
	text, err := json.Marshal(o)
	if err != nil {
		return err
	}
	path := filepath.Join(o.folder, outcomeName)
	if err := os.WriteFile(path+".new", text, 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

func (s *Site) beginTrace(u *upload) (id string, err error) {
	if err := u.keep(tracesArea); err != nil {
		return "", err
	}
	o := outcome{ID: filepath.Base(u.folder), folder: u.folder, Started: time.Now(), Running: true}
	for _, path := range u.files {
		o.Files = append(o.Files, filepath.Base(path))
	}
	if err := o.save(); err != nil {
		return "", err
	}
	ctx, finish := context.WithCancel(s.lifetime)
	s.tracing.Go(func() {
		for ctx.Err() == nil {
			select {
			case <-ctx.Done():
			case now := <-time.After(heartbeat):
				if errors.Is(os.Chtimes(filepath.Join(u.folder, outcomeName), now, now), os.ErrNotExist) {
					finish() // the owner has deleted it
				}
			}
		}
	})
	s.tracing.Go(func() {
		defer finish()
		o := o
		if err := s.trace(ctx, u, &o); ctx.Err() != nil {
			o.Problem = interrupted
		} else if err != nil {
			o.Problem = u.plain(sentence(err))
		}
		o.Running = false
		if err := o.save(); err != nil && !errors.Is(err, os.ErrNotExist) {
			s.Log.Error("a trace cannot be saved", "error", err)
		}
	})
	return o.ID, nil
}

// trace waits for its turn, since one trace can keep every core busy.
func (s *Site) trace(ctx context.Context, u *upload, o *outcome) (err error) {
	defer crash.Catch(func(cause error) { err = cause })
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	found, readErr := s.ledger.Trace(ctx, u.files, ledger.TraceOptions{Title: u.fields["title"]})
	for _, r := range found.Recipients {
		o.Named = append(o.Named, named{r.String(), r.Title, r.ID, r.Issued, r.FalseAlarm})
	}
	for _, warning := range found.Warnings {
		o.Warnings = append(o.Warnings, u.plain(warning))
	}
	if o.More = found.More; readErr != nil && len(o.Named) == 0 {
		return readErr
	}
	var report bytes.Buffer
	if err = found.WriteReport(ctx, &report); err == nil {
		err = os.WriteFile(filepath.Join(u.folder, reportName), report.Bytes(), 0o600)
	}
	o.Report = err == nil
	return errors.Join(readErr, err)
}
