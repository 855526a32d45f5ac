package work

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cyclemark/cyclemark/embed"
	"github.com/cyclemark/cyclemark/ledger/internal/store"
	"github.com/cyclemark/cyclemark/ledger/internal/storetest"
	"github.com/cyclemark/cyclemark/mark"
	"github.com/cyclemark/cyclemark/media"
)

// bench is a ledger whose files wait.
type bench struct {
	storetest.Ledger
	files []store.File
	jobs  []store.Job
}

func newBench(t *testing.T, names ...string) bench {
	t.Parallel()
	b := bench{Ledger: storetest.New(t)}
	cut := b.AddTitle(storetest.Sample("speech.wav"), speechSeconds(b))
	b.Must(os.Mkdir(b.Path("out"), 0o700))
	for _, name := range names {
		_, f := b.AddCopy(cut, name, b.Path("out"))
		b.files, b.jobs = append(b.files, f), append(b.jobs, store.Job{Task: store.WriteFile, ID: f.ID})
	}
	return b
}

func speechSeconds(b bench) float64 {
	file, err := media.Open(b.Context(), storetest.Sample("speech.wav"))
	b.Must(err)
	b.Must(file.Close())
	return file.Duration
}

func (b bench) config(task Task) Config {
	return Config{Store: b.Store, Tasks: map[store.Task]Task{store.WriteFile: task}, Locks: b.Path("locks"), Scratch: b.Path("scratch"), Encodes: 1}
}

// finish is the task that does nothing but end its record.
func (b bench) finish(ctx context.Context, run *Run) (string, error) {
	return "done", b.Store.End(ctx, store.Job{Task: store.WriteFile, ID: run.ID}, store.Made, "")
}

func (b bench) states() (all string) {
	for _, f := range b.files {
		now, _, err := b.Store.File(b.Context(), f.ID)
		b.Must(err)
		all += fmt.Sprintf("%s(%s) ", now.State, now.Error)
	}
	return strings.TrimSpace(strings.ReplaceAll(all, "()", ""))
}

// serve works until the test ends.
func (b bench) serve(c Config) {
	var running sync.WaitGroup
	running.Go(func() { _ = Serve(b.Context(), c) })
	b.Cleanup(running.Wait)
}

func (b bench) await(states string) {
	b.Helper()
	for deadline := time.Now().Add(3 * time.Minute); b.states() != states; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatalf("the files are %s", b.states())
		}
	}
}

func TestRiverRetriesAllButAFinalError(t *testing.T) {
	b := newBench(t, "flaky", "hopeless", "final", "panics", "anothers")
	var tries [5]atomic.Int32
	b.Must(Do(t.Context(), b.config(func(ctx context.Context, run *Run) (string, error) {
		switch try := tries[run.ID-1].Add(1); {
		case run.ID == 1 && try == 2:
			return b.finish(ctx, run)
		case run.ID == 3:
			return "", &Final{store.Unmarkable, errors.New("too short")}
		case run.ID == 4:
			panic("a bug")
		}
		return "", errors.New("away")
	}), b.jobs[:4], nil))
	if got := b.states(); !strings.HasPrefix(got, "made failed(away) unmarkable(too short) failed(") || !strings.HasSuffix(got, ") waiting") {
		t.Errorf("the files are %s", got)
	}
	for i, want := range []int32{2, 3, 1, 1, 0} {
		if tries[i].Load() != want {
			t.Errorf("%s was tried %d times", b.files[i].Name, tries[i].Load())
		}
	}
}

// die leaves a job as a killed process does: running, and with a lock that nobody holds.
func (b bench) die(worker string, attempts int, lock bool) {
	b.Must(Share(b.Context(), b.Store, b.jobs[0]))
	b.Must(b.Store.Driver().GetExecutor().Exec(b.Context(),
		`UPDATE river_job SET state = 'running', attempt = $1, attempted_at = datetime('now'), attempted_by = jsonb_array($2)`, attempts, worker))
	if b.Must(os.MkdirAll(filepath.Join(b.Path("scratch"), worker, "half"), 0o700)); lock {
		unlock, err := holdLock(b.Path("locks"), worker)
		b.Must(err)
		unlock()
	}
}

func TestAJobThatKillsItsWorkersEnds(t *testing.T) {
	b := newBench(t, "poison")
	b.die("dead", 3, true)
	b.serve(b.config(b.finish))
	b.await("failed(" + errDied.Error() + ")")
	if _, err := os.Stat(b.Path("scratch/dead")); err == nil {
		t.Error("the dead worker's files are left")
	}
}

func TestAnOwnerWhoAsksAgainIsNotFailedForEarlierKills(t *testing.T) {
	b := newBench(t, "thrice")
	b.die("dead", 3, true)
	b.Must(Do(t.Context(), b.config(b.finish), b.jobs, nil))
	b.await("made")
}

func TestASilentJobIsHandedBackAndABeatingOneIsNot(t *testing.T) {
	b := newBench(t, "silent", "long")
	b.die("elsewhere", 1, false)
	var runs atomic.Int32
	for range 2 {
		b.serve(b.config(func(ctx context.Context, run *Run) (string, error) {
			if runs.Add(1); run.ID == 2 {
				b.await("made waiting") // which takes silenceLimit
				time.Sleep(3 * tick)
			}
			return b.finish(ctx, run)
		}))
	}
	if b.await("made made"); runs.Load() != 2 {
		t.Errorf("there were %d runs", runs.Load())
	}
}

func TestAnIdleWorkerHelpsAnIssue(t *testing.T) {
	b := newBench(t, "first", "second")
	begun := make(chan struct{})
	go func() {
		<-begun
		b.serve(b.config(b.finish))
	}()
	b.Must(Do(t.Context(), b.config(func(ctx context.Context, run *Run) (string, error) {
		close(begun) // it would panic for a second job
		b.await("waiting made")
		return b.finish(ctx, run)
	}), b.jobs, nil))
	b.await("made made")
}

func TestAJobStopsWhenItsRecordNoLongerWaits(t *testing.T) {
	b := newBench(t, "unwanted")
	b.Must(Do(t.Context(), b.config(func(ctx context.Context, _ *Run) (string, error) {
		b.Must(b.Store.End(ctx, b.jobs[0], store.Deleted, ""))
		<-ctx.Done()
		return "", ctx.Err()
	}), b.jobs, nil))
	b.await("deleted")
}

// After a restore, files are there of which the records know nothing.
func TestAFileIsAdoptedOnlyIfItIsThatCopy(t *testing.T) {
	b := newBench(t, "whole", "cut", "swapped", "foreign")
	for i, owner := range []int{0, 1, 0} {
		payload, err := mark.ParseHex(b.files[owner].Copy)
		b.Must(err)
		_, err = embed.File(t.Context(), storetest.Sample("speech.wav"), b.files[i].Path(), b.Key, payload, embed.Options{NoVerify: true})
		b.Must(err)
	}
	before, err := os.Stat(b.files[0].Path())
	b.Must(errors.Join(err, os.Truncate(b.files[1].Path(), before.Size()*3/4), os.WriteFile(b.files[3].Path(), []byte("notes"), 0o600)))
	b.Must(Do(t.Context(), b.config(Encoder{b.Store, b.Blobs, b.Key}.WriteFile), b.jobs, nil))
	got := b.states()
	if !strings.HasPrefix(got, "made failed(") || strings.Count(got, "another file has this name") != 3 || strings.Count(got, b.files[0].Copy) != 1 {
		t.Errorf("the files are %s", got)
	}
	if after, err := os.Stat(b.files[0].Path()); err != nil || !os.SameFile(before, after) {
		t.Errorf("the good file was made again: %v", err)
	}
}
