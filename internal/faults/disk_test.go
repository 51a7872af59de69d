//go:build linux

package faults

import (
	"database/sql"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func TestAFullDisk(t *testing.T) {
	t.Parallel()
	p := startPlant(t, setup{storeTimeout: 3 * time.Second, recordTimer: 8 * time.Second})
	var before unix.Rlimit
	check(t, unix.Prlimit(p.child.Process.Pid, unix.RLIMIT_FSIZE, nil, &before))
	limit := func(bytes uint64) {
		check(t, unix.Prlimit(p.child.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: before.Max}, nil))
	}
	log, err := os.Stat(p.database() + "-wal")
	check(t, err)
	// A limit within the log tears a write, but lets others through whenever the log starts over.
	limit(uint64(log.Size()) - 1 - p.luck.Uint64N(4096))
	time.Sleep(time.Second)
	limit(0)
	p.outlast(func() { limit(before.Cur) })
}

func TestALockedDatabase(t *testing.T) {
	t.Parallel()
	p := startPlant(t, setup{storeTimeout: time.Second, recordTimer: 8 * time.Second})
	db, err := sql.Open("sqlite3", p.database()+"?_txlock=immediate&_busy_timeout=1")
	check(t, err)
	defer db.Close()
	var lock *sql.Tx
	eventually(t, "a moment between two commits", func() bool {
		lock, err = db.BeginTx(t.Context(), nil)
		return err == nil
	})
	p.outlast(func() { check(t, lock.Rollback()) })
}

// outlast checks the answers while the store cannot write, and the books after repair.
func (p *testPlant) outlast(repair func()) {
	t := p.t
	p.waitHealth(http.StatusServiceUnavailable)
	const refused = "ORDER9999999"
	refusal := make(chan int, 1)
	go func() {
		status, _ := p.request(t.Context(), http.MethodPost, "/api/v1/commands", fmt.Sprintf(orders[0], refused), refused)
		refusal <- status
	}()
	for _, c := range []struct{ name, fields, result string }{
		{"PCBCHECKIN", "1\tJOB\tPANEL\t40", "0"},
		{"MCSTATECHANGE", "1\t5\t6", "1"},
	} {
		reply, err := p.nxt.Send(t.Context(), c.name, "20260101000000\tSMT1\tUNHEARD\t"+c.fields)
		if check(t, err); strings.Split(reply, "\t")[2] != c.result {
			t.Errorf("%s was answered %q, want the result %s", c.name, reply, c.result)
		}
	}
	sent := p.ledgers["nxt"].total().sent
	p.waitWatchdogs("nxt")
	p.waitWatchdogs("bio")
	eventually(t, "the losses to be counted while they last", func() bool {
		l := p.links()["nxt"]
		return l.Lost >= 2 && l.Received+l.Lost >= sent
	})
	if status := <-refusal; status < http.StatusBadRequest {
		t.Errorf("a command got the status %d", status)
	}

	repair()
	p.waitHealth(http.StatusOK)
	p.waitTraffic()
	if halts := p.bio.Halts(); halts > 0 {
		t.Errorf("the assembly line halted %d times", halts)
	}
	if p.audit(lossesCounted); p.ledgers["nxt"].commandsSeen()[refused] > 0 {
		t.Error("a command that was refused went out")
	}
}
