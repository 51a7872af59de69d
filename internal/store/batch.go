package store

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/mattn/go-sqlite3"

	"linewatch/internal/plant"
)

// errRedo asks for a batch to be run again, job by job.
var errRedo = errors.New("a job failed")

// commit stores a batch, and only then tells its senders and the pages.
func (w *writer) commit(batch []*job) {
	hung := make(chan struct{})
	watch := time.AfterFunc(hangAfter, func() {
		w.setTrouble(errHanging)
		close(hung)
	})
	losses, began := w.unrecordedLosses(), time.Now()
	// Savepoints cost time, and jobs rarely fail: try without them first.
	err := w.transact(batch, losses, false)
	if errors.Is(err, errRedo) {
		err = w.transact(batch, losses, true)
	}
	if !watch.Stop() {
		<-hung
	}
	if w.setTrouble(err); w.timed != nil {
		w.timed(time.Since(began))
	}

	w.mu.Lock()
	defer w.mu.Unlock()
	if err != nil {
		for _, j := range batch {
			w.fail(j, err)
		}
		w.alarm.Reset(retryDelay)
		return
	}
	for link, recorded := range losses {
		if now := w.losses[link]; now == recorded {
			delete(w.losses, link)
		} else {
			w.losses[link] = loss{now.since, now.messages - recorded.messages}
		}
	}
	for link, subjects := range w.tx.changed {
		w.publish(plant.Change{Link: link, Subjects: subjects})
	}
	for _, j := range batch {
		if q := j.report.Question; q != nil {
			q.Answer = j.answer
		}
		if j.done != nil {
			j.done <- j.err
		}
	}
}

func (w *writer) unrecordedLosses() map[string]loss {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.losses) == 0 {
		return nil
	}
	return maps.Clone(w.losses)
}

func (w *writer) transact(batch []*job, losses map[string]loss, isolate bool) (err error) {
	t := w.tx
	clear(t.changed)
	clear(t.links)
	if err := t.exec("BEGIN IMMEDIATE"); err != nil {
		return err
	}
	defer func() {
		t.untell(0)
		clear(t.logged)
		if t.logged = t.logged[:0]; err != nil {
			_ = t.exec("ROLLBACK") // after some errors SQLite has rolled back already
			t.forget()
		}
	}()
	for _, j := range withGaps(batch, losses) {
		if isolate {
			err = w.runIsolated(j)
		} else if err = j.attempt(t); err != nil && !diskFault(err) {
			err = errRedo
		}
		if err != nil {
			return err
		}
	}
	if w.trouble() != nil { // a commit that writes nothing succeeds on a full disk, and would prove nothing
		if err := t.probe(); err != nil {
			return err
		}
	}
	if err := t.saveMessages(); err != nil {
		return err
	}
	if err := t.saveTold(); err != nil {
		return err
	}
	if err = t.exec("COMMIT"); err == nil && len(t.told) > 0 {
		nudge(w.outgoing)
	}
	return err
}

// probe makes a commit write something.
func (t *tx) probe() error { return t.exec(`UPDATE upkeep SET probes = probes + 1`) }

// withGaps adds a job for each loss, at its time among the link's reports.
// What was lost may have changed anything, so it is a gap like a dropped link.
func withGaps(batch []*job, losses map[string]loss) []*job {
	for link, l := range losses {
		i := slices.IndexFunc(batch, func(j *job) bool { return j.report.Link == link && !j.report.At.Before(l.since) })
		if i < 0 {
			i = len(batch)
		}
		batch = slices.Insert(slices.Clip(batch), i, &job{run: func(t *tx) error {
			t.linkRow(link).Lost += l.messages
			return t.loseLink(link, l.since)
		}})
	}
	return batch
}

// runIsolated undoes a failed job alone. Of a report it keeps the message, with the reason.
func (w *writer) runIsolated(j *job) error {
	failure, err := w.tx.isolate(j)
	if j.err = nil; failure != nil && j.run != nil {
		j.err = failure
	} else if failure != nil {
		w.log.Warn("message not applied", "link", j.report.Link, "message", j.report.Name, "reason", failure)
		message := j.report.Message
		message.Problem = "not applied: " + failure.Error()
		w.tx.addMessage(&message, j.body)
	}
	return err
}

// isolate runs a job in a savepoint. It returns why the job was undone, or else why the transaction cannot go on.
func (t *tx) isolate(j *job) (failure, err error) {
	if err := t.exec("SAVEPOINT job"); err != nil {
		return nil, err
	}
	told := len(t.told)
	if failure = j.attempt(t); diskFault(failure) {
		return nil, failure
	} else if failure != nil {
		t.forget()
		t.untell(told)
		err = t.exec("ROLLBACK TO job")
	}
	return failure, cmp.Or(err, t.exec("RELEASE job"))
}

func (j *job) attempt(t *tx) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal fault: %v", fault)
		}
	}()
	if j.run != nil {
		return j.run(t)
	}
	q := j.report.Question
	j.answer = plant.Answer{}
	for _, event := range j.report.Events {
		if err := t.apply(j.report.Link, j.report.At, event); err != nil {
			return err
		}
	}
	var answer plant.Answer
	if q != nil && q.Ask != nil {
		if answer, err = t.answer(j.report.Link, j.report.At, q); err != nil {
			return err
		}
	}
	t.addMessage(&j.report.Message, j.body)
	j.answer = answer
	return nil
}

// diskFault tells an error of the database from an error of one job.
func diskFault(err error) bool {
	var e sqlite3.Error
	if !errors.As(err, &e) {
		return false
	}
	switch e.Code {
	case sqlite3.ErrFull, sqlite3.ErrIoErr, sqlite3.ErrBusy, sqlite3.ErrLocked, sqlite3.ErrReadonly,
		sqlite3.ErrCorrupt, sqlite3.ErrNomem, sqlite3.ErrCantOpen:
		return true
	default:
		return false
	}
}
