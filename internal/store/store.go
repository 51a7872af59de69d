// Package store keeps everything in one SQLite file, and is the only package
// with SQL. One goroutine writes, in batches with a full sync; readers have
// their own pool and never hold it up.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/golang-migrate/migrate/v4"
	"github.com/golang-migrate/migrate/v4/database/sqlite3"
	"github.com/golang-migrate/migrate/v4/source/iofs"

	"linewatch/internal/plant"
	"linewatch/migrations"
)

// FileName is the database's name in the data folder.
const FileName = "linewatch.db"

const readers = 4

// Store is the database. It is safe for concurrent use.
type Store struct {
	read   *sql.DB
	writer *writer
}

// Open opens or creates the database in dir and brings its schema up to date.
// publish is called after each commit, from the writer: it must not block.
func Open(dir string, publish func(plant.Change), log *slog.Logger) (*Store, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, fmt.Errorf("data folder: %w", err)
	}
	path, err := filepath.Abs(filepath.Join(dir, FileName))
	if err != nil {
		return nil, err
	}
	// The lock wait is just under a reply's default patience, so a locked database is
	// an error with a name rather than a time-out.
	dsn := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String() +
		"?_journal_mode=WAL&_synchronous=FULL&_busy_timeout=2500"
	if err := upgrade(dsn); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	read := sql.OpenDB(reader(dsn + "&_query_only=1&_stmt_cache_size=64"))
	read.SetMaxOpenConns(readers)
	read.SetMaxIdleConns(readers)
	w, err := startWriter(dsn+"&_foreign_keys=1", publish, log)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), read.Close())
	}
	return &Store{read: read, writer: w}, nil
}

func upgrade(dsn string) error {
	db, err := sql.Open("sqlite3", dsn)
	if err != nil {
		return err
	}
	defer db.Close()
	target, err := sqlite3.WithInstance(db, &sqlite3.Config{})
	if err != nil {
		return err
	}
	source, err := iofs.New(migrations.Files, ".")
	if err != nil {
		return err
	}
	steps, err := migrate.NewWithInstance("iofs", source, "sqlite3", target)
	if err != nil {
		return err
	}
	switch err := steps.Up(); {
	case errors.Is(err, migrate.ErrNoChange):
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("was written by a newer release of Linewatch; use that release")
	default:
		return err
	}
}

// Close commits what is waiting and closes the database.
func (s *Store) Close() error {
	return errors.Join(s.read.Close(), s.writer.close())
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
