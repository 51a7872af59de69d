package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/golang-migrate/migrate/v4"
	"github.com/golang-migrate/migrate/v4/database"
	"github.com/golang-migrate/migrate/v4/database/sqlite3"
	"github.com/golang-migrate/migrate/v4/source/iofs"

	"linewatch/migrations"
)

// Format is the version of the schema that this release writes.
var Format = func() int {
	steps, _ := fs.Glob(migrations.Files, "*.up.sql") // the pattern is valid
	return len(steps)
}()

// formatOf returns a database's version, which is 0 for an empty one.
func formatOf(ctx context.Context, db *sql.DB) (int, error) {
	src := pool{ctx, db}
	tables, err := gather(src, scalar[string], `SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'`)
	if err != nil {
		return 0, fmt.Errorf("cannot be read as a database: %w", err)
	}
	if len(tables) == 0 {
		return 0, nil
	}
	format, _, err := find(src, scalar[int], `SELECT version FROM schema_migrations`)
	switch {
	case format > Format:
		return 0, fmt.Errorf("was written by a newer release of Linewatch (format %d; this one knows up to %d); use that release, or restore an older backup", format, Format)
	case err != nil, format > 0 && !slices.Contains(tables, "link"):
		return 0, errors.New("is not a Linewatch database")
	}
	return format, nil
}

// upgrade brings the database in dir up to date, after a backup. held says that the caller has the folder's lock.
func upgrade(ctx context.Context, dir string, held bool) error {
	// Two commands that find no database must not both create it.
	turn := flock.New(filepath.Join(dir, "upgrade.lock"))
	if err := turn.Lock(); err != nil {
		return err
	}
	defer turn.Close()
	db, err := sql.Open("sqlite3", dsnOf(filepath.Join(dir, FileName), liveOptions))
	if err != nil {
		return err
	}
	defer db.Close()
	format, err := formatOf(ctx, db)
	if err != nil || format == Format {
		return err
	}
	if format > 0 && !held {
		lock, err := Lock(dir)
		if err != nil {
			return fmt.Errorf("needs an upgrade, and %w", err)
		}
		defer lock.Close()
	}
	if format > 0 {
		name := fmt.Sprintf("before-upgrade-from-%d-%s.db", format, time.Now().UTC().Format(stampLayout))
		if err := Backup(ctx, dir, filepath.Join(dir, BackupFolder, name)); err != nil {
			return fmt.Errorf("was not upgraded, because the backup before it failed: %w", err)
		}
	}
	return migrateTo(db, Format)
}

func migrateTo(db *sql.DB, format int) error {
	target, err := sqlite3.WithInstance(db, &sqlite3.Config{})
	if err != nil {
		return err
	}
	source, err := iofs.New(migrations.Files, ".")
	if err != nil {
		return err
	}
	steps, err := migrate.NewWithInstance("iofs", source, "sqlite3", &atomicSteps{Driver: target})
	if err != nil {
		return err
	}
	return steps.Migrate(uint(format))
}

// atomicSteps commits each migration together with its number. The library marks the database
// dirty first, in a commit of its own, and a crash after that would leave it for a person to mend.
type atomicSteps struct {
	database.Driver
	next int
}

func (a *atomicSteps) SetVersion(version int, _ bool) error {
	a.next = version
	return nil
}

func (a *atomicSteps) Run(migration io.Reader) error {
	mark := fmt.Sprintf("\n;DELETE FROM schema_migrations; INSERT INTO schema_migrations (version, dirty) VALUES (%d, 0);", a.next)
	return a.Driver.Run(io.MultiReader(migration, strings.NewReader(mark)))
}
