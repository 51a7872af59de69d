package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"time"
)

// SQLite's log starts over only at a moment when all of it is in the database and nobody reads from it.
const (
	// LogLimit is the size at which readers are asked to wait for such a moment.
	LogLimit = 64 << 20
	// logPatience is how long they are held up at most.
	logPatience = time.Second
	// logCut is how much of the file is given back at once. The file system frees it inside a commit.
	logCut = 32 << 20
)

// logRule is what the writer does about its log.
type logRule struct {
	pages int   // it copies the log into the database once that has so many; never if 0
	kept  int64 // it cuts the file to so many bytes when the log starts over
}

var usualLog = logRule{pages: 3000, kept: 16 << 20}

func (r logRule) pragmas() string {
	return fmt.Sprintf(`PRAGMA wal_autocheckpoint = %d; PRAGMA journal_size_limit = %d`, r.pages, r.kept)
}

// setLog commits once under a new rule.
func (s *Store) setLog(ctx context.Context, r logRule) error {
	return s.write(ctx, func(t *tx) error {
		_, err := t.driver.Exec(r.pragmas(), nil)
		return errors.Join(err, t.probe())
	})
}

// TrimLog looks after a log that has outgrown its limit, beside readers that overlap without end or during a backup.
// Left to itself, the writer would copy and free gigabytes in one commit when the reader ends, with the machines waiting.
// It is to be called every few seconds, from one goroutine.
func (s *Store) TrimLog(ctx context.Context) error {
	_, size := s.Sizes()
	if size <= s.logLimit {
		if !s.trimming {
			return nil
		}
		err := s.setLog(ctx, usualLog)
		s.trimming = err != nil
		return err
	}
	s.trimming = true
	kept := max(size-logCut, usualLog.kept)
	if err := s.trim(ctx, kept); err != nil {
		return errors.Join(err, s.setLog(ctx, logRule{usualLog.pages, kept}))
	}
	return nil
}

func (s *Store) trim(ctx context.Context, kept int64) error {
	if err := s.setLog(ctx, logRule{0, kept}); err != nil {
		return err
	}
	db, err := sql.Open("sqlite3", dsnOf(filepath.Join(s.Dir, FileName), liveOptions))
	if err != nil {
		return err
	}
	defer db.Close()
	// The bulk is copied with nobody waiting, and then what has come meanwhile.
	for range 2 {
		if _, err := copyLog(ctx, db); err != nil {
			return err
		}
	}
	defer s.holdReaders(ctx)()
	if whole, err := copyLog(ctx, db); !whole {
		return err
	}
	// The writer copies the little that is left with one commit. The next starts the log over, and cuts it.
	return errors.Join(s.setLog(ctx, logRule{1, kept}), s.setLog(ctx, logRule{usualLog.pages, kept}))
}

// copyLog reports whether no reader has kept it from copying all that the log held when it began.
func copyLog(ctx context.Context, db *sql.DB) (whole bool, err error) {
	var busy bool
	var pages, copied int
	err = db.QueryRowContext(ctx, `PRAGMA wal_checkpoint(PASSIVE)`).Scan(&busy, &pages, &copied)
	return err == nil && !busy && copied == pages, err
}

// holdReaders takes each reading connection that comes free in time.
func (s *Store) holdReaders(ctx context.Context) (release func()) {
	waiting, cancel := context.WithTimeout(ctx, logPatience)
	defer cancel()
	conns := make([]*sql.Conn, readers)
	var taking sync.WaitGroup
	for i := range conns {
		taking.Go(func() { conns[i], _ = s.read.Conn(waiting) })
	}
	taking.Wait()
	return func() {
		for _, conn := range conns {
			if conn != nil {
				_ = conn.Close() // fails only the second time
			}
		}
	}
}
