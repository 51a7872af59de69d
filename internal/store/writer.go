package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"math/bits"
	"runtime"
	"sync"
	"time"

	"linewatch/internal/plant"
)

const (
	// maxWaiting bounds memory while the disk hangs. Beyond it a report is lost.
	maxWaiting = 8192
	// noteDelay is how long a note waits for a commit to share. Were each note
	// synced by itself, logging a reply would delay the machine's next message.
	noteDelay = 50 * time.Millisecond
	// retryDelay is how often a store in trouble tries to write again.
	retryDelay = time.Second
	// hangAfter is how long a commit may take before it counts as trouble.
	hangAfter = 3 * time.Second
	busyBatch = 8 // jobs
)

var (
	errClosed  = errors.New("the store is closed")
	errOverrun = errors.New("too much is waiting for the disk")
	errHanging = errors.New("the disk does not finish writing")
)

// job is a report or a function. It may run twice, if its batch is redone.
type job struct {
	report plant.Report
	body   body
	answer plant.Answer
	run    func(*tx) error
	done   chan error // nil for a note
	err    error
}

// writer owns the one writing connection.
type writer struct {
	db       *sql.DB
	tx       *tx
	tell     func(plant.Change)
	versions versions
	timed    func(time.Duration) // may be nil
	log      *slog.Logger
	wake     chan struct{}
	outgoing chan struct{} // events have joined the outbox
	alarm    *time.Timer   // wakes it for notes and retries
	stopped  chan struct{}

	mu      sync.Mutex
	waiting []*job
	closed  bool
	failure error
	failed  time.Time            // when failure began
	losses  map[string]loss      // by link, until a commit has recorded them
	sites   map[string]time.Time // on a hub, since when each is in doubt; zero if it is not
}

// loss is what a link reported while the store could not write.
type loss struct {
	since    time.Time
	messages int64
}

func startWriter(dsn string, o Options) (*writer, error) {
	if o.Publish == nil {
		o.Publish = func(plant.Change) {}
	}
	db, err := sql.Open("sqlite3", dsn)
	if err != nil {
		return nil, err
	}
	conn, err := db.Conn(context.Background())
	if err == nil {
		// Else each RETURNING and subquery takes a page cache from the heap and gives it back to the system.
		_, err = conn.ExecContext(context.Background(), `PRAGMA temp_store = MEMORY; PRAGMA cache_size = -8192; `+usualLog.pragmas())
	}
	var t *tx
	if err == nil {
		t, err = newTx(conn)
	}
	if err == nil {
		_, t.telling, err = find(t, scalar[int], `SELECT 1 FROM uplink`)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	w := &writer{
		db: db, tell: o.Publish, versions: versions{counts: map[string]*[bits.UintSize]uint64{}}, timed: o.Timed, log: cmp.Or(o.Log, slog.New(slog.DiscardHandler)),
		wake: make(chan struct{}, 1), stopped: make(chan struct{}), losses: map[string]loss{},
		tx: t, outgoing: make(chan struct{}, 1), sites: map[string]time.Time{},
	}
	w.alarm = time.AfterFunc(time.Hour, w.signal)
	w.alarm.Stop()
	go w.loop()
	return w, nil
}

// Record commits a report with all its effects. The channel gets one value:
// nil once they are on disk.
func (s *Store) Record(report plant.Report) <-chan error {
	j := &job{report: report, body: bodyOf(report.Message), done: make(chan error, 1)}
	s.writer.submit(j)
	return j.done
}

// Note stores a report with the next commit.
func (s *Store) Note(report plant.Report) {
	s.writer.submit(&job{report: report, body: bodyOf(report.Message)})
}

// write runs a function in the next batch. If ctx ends first, it may still run,
// so after an error the caller must not touch what the function writes.
func (s *Store) write(ctx context.Context, run func(*tx) error) error {
	j := &job{run: run, done: make(chan error, 1)}
	s.writer.submit(j)
	select {
	case err := <-j.done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (w *writer) submit(j *job) {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case w.closed:
		w.fail(j, errClosed)
	case len(w.waiting) >= maxWaiting:
		w.fail(j, errOverrun)
	default:
		w.waiting = append(w.waiting, j)
		if j.done != nil {
			w.signal()
		} else if len(w.waiting) == 1 {
			w.alarm.Reset(noteDelay)
		}
	}
}

// fail ends a job that was not stored. The caller holds mu.
func (w *writer) fail(j *job, err error) {
	if r := j.report; r.Direction == plant.In || len(r.Events) > 0 {
		l, known := w.losses[r.Link]
		if !known {
			l.since = r.At
		}
		if r.Direction == plant.In {
			l.messages++
		}
		w.losses[r.Link] = l
		w.publish(plant.Change{Link: r.Link, Subjects: plant.SubjectStates | plant.SubjectAlarms | plant.SubjectTraffic})
	}
	if j.done != nil {
		j.done <- err
	}
}

func (w *writer) publish(c plant.Change) {
	w.versions.add(c)
	w.tell(c)
}

func (w *writer) signal() { nudge(w.wake) }

func nudge(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}

func (w *writer) loop() {
	defer close(w.stopped)
	pinned := false
	for range w.wake {
		w.mu.Lock()
		batch, closed := w.waiting, w.closed
		w.waiting = nil
		w.alarm.Stop()
		work := len(batch) > 0 || len(w.losses) > 0 || w.failure != nil
		w.mu.Unlock()
		// Under load it would move to another thread after most syncs, and find the caches cold. Else a thread of its own only adds handovers.
		if busy := len(batch) >= busyBatch; busy && !pinned {
			runtime.LockOSThread()
		} else if pinned && !busy {
			runtime.UnlockOSThread()
		}
		if pinned = len(batch) >= busyBatch; work {
			w.commit(batch)
		}
		if closed {
			return
		}
	}
}

func (w *writer) trouble() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.failure
}

// behind reports whether what is stored of a link may no longer be the present, and since when.
func (w *writer) behind(link string) (time.Time, bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if l, lost := w.losses[link]; lost {
		return l.since, true
	}
	if site, _ := plant.SiteOf(link); site != "" {
		if since, known := w.sites[site]; !known {
			return time.Now(), true
		} else if !since.IsZero() {
			return since, true
		}
	}
	return w.failed, w.failure != nil
}

// setTrouble tells the log and the pages when writing stops or starts to work.
func (w *writer) setTrouble(err error) {
	w.mu.Lock()
	before := w.failure
	if w.failure = err; before == nil {
		w.failed = time.Now()
	}
	w.mu.Unlock()
	switch {
	case err != nil && before == nil:
		w.log.Error("the store cannot write; messages are being lost", "reason", err)
	case err == nil && before != nil:
		w.log.Info("the store writes again")
	default:
		return
	}
	w.publish(plant.Change{Subjects: plant.SubjectStore | plant.SubjectValues | plant.SubjectStates | plant.SubjectAlarms})
}

func (w *writer) close() error {
	w.mu.Lock()
	w.closed = true
	w.mu.Unlock()
	w.signal()
	<-w.stopped
	w.alarm.Stop()
	return errors.Join(w.tx.close(), w.db.Close())
}
