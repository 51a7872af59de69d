package store

import (
	"context"
	"database/sql"
	"errors"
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
)

// TrimLog bounds the log beside readers that overlap without end. It does nothing while the log is small, and
// can do nothing about a reader in another process, such as a backup: the log shrinks once that has ended.
func (s *Store) TrimLog(ctx context.Context) error {
	if _, size := s.Sizes(); size <= s.logLimit {
		return nil
	}
	// The bulk is copied first, with nobody waiting.
	db, err := sql.Open("sqlite3", dsnOf(filepath.Join(s.Dir, FileName), liveOptions))
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := db.ExecContext(ctx, `PRAGMA wal_checkpoint(PASSIVE)`); err != nil {
		return err
	}
	waiting, cancel := context.WithTimeout(ctx, logPatience)
	defer cancel()
	conns := make([]*sql.Conn, readers)
	var taking sync.WaitGroup
	for i := range conns {
		taking.Go(func() { conns[i], _ = s.read.Conn(waiting) })
	}
	taking.Wait()
	if _, err = db.ExecContext(ctx, `PRAGMA wal_checkpoint(PASSIVE)`); err == nil {
		// Now the writer's own checkpoint has little left, and its next commit starts the log over and cuts it.
		for range 2 {
			err = errors.Join(err, s.write(ctx, (*tx).probe))
		}
	}
	for _, conn := range conns {
		if conn != nil {
			err = errors.Join(err, conn.Close())
		}
	}
	return err
}
