// Package store keeps everything in one SQLite file, and is the only package
// with SQL. One goroutine writes, in batches with a full sync; readers have
// their own pool and never hold it up.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"linewatch/internal/plant"
)

const readers = 4

// Store is the database. It is safe for concurrent use.
type Store struct {
	Dir      string
	read     *sql.DB
	writer   *writer
	lock     io.Closer // nil unless it is the server's
	logLimit int64
	trimming bool // TrimLog has changed the writer's rule
}

// Options is how a store is opened. The zero value suits a command beside a running server.
type Options struct {
	Serve   bool                // claim the folder, so that no second server can
	Publish func(plant.Change)  // called after each commit, from the writer: it must not block
	Timed   func(time.Duration) // likewise, with how long it took
	Log     *slog.Logger
}

// Open opens or creates the database in dir and brings its schema up to date.
func Open(dir string, o Options) (_ *Store, err error) {
	s, path := &Store{Dir: dir, logLimit: LogLimit}, filepath.Join(dir, FileName)
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, fmt.Errorf("data folder: %w", err)
	}
	if o.Serve {
		if s.lock, err = Lock(dir); err != nil {
			return nil, err
		}
	}
	defer func() {
		if err != nil {
			err = errors.Join(fmt.Errorf("%s: %w", path, err), s.Close())
		}
	}()
	_, missing := os.Stat(path)
	if _, err := os.Stat(filepath.Join(dir, restoreName)); err == nil && missing != nil {
		return nil, errors.New("a restore was cut short; run it again")
	}
	if err := upgrade(context.Background(), dir, o.Serve); err != nil {
		return nil, err
	}
	s.read = sql.OpenDB(reader(dsnOf(path, liveOptions+"&_query_only=1&_stmt_cache_size=128")))
	s.read.SetMaxOpenConns(readers)
	s.read.SetMaxIdleConns(readers)
	s.writer, err = startWriter(dsnOf(path, liveOptions+"&_foreign_keys=1"), o)
	return s, err
}

// Close commits what is waiting and closes the database.
func (s *Store) Close() (err error) {
	if s.read != nil {
		err = s.read.Close()
	}
	if s.writer != nil {
		err = errors.Join(err, s.writer.close())
	}
	if s.lock != nil {
		err = errors.Join(err, s.lock.Close())
	}
	return err
}

// Trouble returns why the last commit failed or hangs, or nil if the store can write.
func (s *Store) Trouble() error { return s.writer.trouble() }

// Recover closes the books of the previous run, however it ended: its links
// have had no data since their last message, and its open commands stay unanswered.
func (s *Store) Recover(ctx context.Context) error {
	return s.write(ctx, func(t *tx) error {
		links, err := gather(t, func(r row, l *plant.Link) error { return r.Scan(&l.ID, instant{&l.LastHeard}) },
			`SELECT id, last_heard FROM link`)
		if err != nil {
			return err
		}
		for _, l := range links {
			if err := t.loseLink(l.ID, l.LastHeard); err != nil {
				return err
			}
		}
		return t.exec(`UPDATE command SET status = ?, detail = ? WHERE status = ?`, plant.Unanswered,
			"Linewatch stopped before an answer was stored. Check at the machine.", plant.Pending)
	})
}
