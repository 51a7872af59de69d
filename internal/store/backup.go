package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/mattn/go-sqlite3"
)

// BackupFolder is where backups go by default, in the data folder.
const BackupFolder = "backups"

// pageBytes is SQLite's default, which every database of ours has.
const pageBytes = 4096

// stampLayout names files so that they sort by time.
const stampLayout = "20060102T150405Z"

// PartialSuffix ends the name of a copy until it is whole and checked.
const PartialSuffix = ".partial"

// Backup copies the database in dir to path as it is at one moment, beside a running server or not. The copy is checked
// before it gets its name, so a file of that name is always whole.
func Backup(ctx context.Context, dir, path string) error {
	live := filepath.Join(dir, FileName)
	source, err := os.Stat(live)
	if err != nil {
		return fmt.Errorf("there is no database to back up: %w", err)
	}
	for _, own := range []string{"", "-wal", "-shm"} {
		if sameFile(path, live+own) {
			return fmt.Errorf("%s is the database itself", path)
		}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	// Filling the disk that the machines' messages go to would be worse than no backup.
	if free, _, err := Space(filepath.Dir(path)); err == nil && free < source.Size()+source.Size()/10 {
		return fmt.Errorf("%s has %d MB free, and the database has %d MB", filepath.Dir(path), free>>20, source.Size()>>20)
	}
	return copyChecked(ctx, live, path, "quick_check")
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

func copyChecked(ctx context.Context, from, to, check string) error {
	partial := to + PartialSuffix
	file, err := os.OpenFile(partial, os.O_RDWR|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	defer os.Remove(partial)
	if err := errors.Join(copyPages(ctx, from, file, check), file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Rename(partial, to); err != nil {
		return err
	}
	return syncFolder(filepath.Dir(to))
}

func copyPages(ctx context.Context, from string, to *os.File, check string) error {
	var driver sqlite3.SQLiteDriver
	opened, err := driver.Open(dsnOf(from, "mode=ro&_busy_timeout=2500"))
	if err != nil {
		return err
	}
	source, _ := opened.(*sqlite3.SQLiteConn)
	defer source.Close()
	// An open read keeps its moment, so the server's commits do not make the copy start over.
	if _, err := source.Exec(`BEGIN; SELECT count(*) FROM sqlite_schema`, nil); err != nil {
		return err
	}
	if opened, err = driver.Open(dsnOf(to.Name(), "_journal_mode=OFF&_synchronous=OFF")); err != nil {
		return err
	}
	target, _ := opened.(*sqlite3.SQLiteConn)
	defer target.Close()
	backup, err := target.Backup("main", source, "main")
	if err != nil {
		return err
	}
	// Syncing as it goes keeps gigabytes from piling up for one flush, behind which the machines' commits would wait.
	const pagesPerSync = 512
	for done := false; !done && err == nil; {
		if done, err = backup.Step(pagesPerSync); err == nil {
			err = errors.Join(to.Sync(), ctx.Err())
		}
	}
	if err := errors.Join(err, backup.Finish(), target.Close(), source.Close()); err != nil {
		return err
	}
	return checkFile(ctx, to.Name(), check)
}

// checkFile also turns a copy into one plain file, which has no log beside it.
func checkFile(ctx context.Context, path, check string) error {
	db, err := sql.Open("sqlite3", dsnOf(path, "_journal_mode=DELETE"))
	if err != nil {
		return err
	}
	defer db.Close()
	if format, err := formatOf(ctx, db); err != nil {
		return fmt.Errorf("it %w", err)
	} else if format == 0 {
		return errors.New("it is empty")
	}
	verdict, _, err := find(pool{ctx, db}, scalar[string], `PRAGMA `+check+`(1)`)
	if err == nil && verdict != "ok" {
		err = errors.New(verdict)
	}
	if err != nil {
		return fmt.Errorf("it is damaged: %w", err)
	}
	return nil
}

// Restore makes a backup the database in dir, once a copy of it has passed a full check.
// It returns the folder that now holds what was there, or "" if nothing was.
func Restore(ctx context.Context, dir, backup string) (kept string, err error) {
	// SQLite reads the missing end of a page as zeros, which its check may not notice.
	if info, err := os.Stat(backup); err != nil {
		return "", err
	} else if info.Size()%pageBytes != 0 {
		return "", fmt.Errorf("%s was not restored, and nothing has changed: it is cut short, or not a database", backup)
	}
	lock, err := Lock(dir)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	live, incoming := filepath.Join(dir, FileName), filepath.Join(dir, restoreName)
	if err := copyChecked(ctx, backup, incoming, "integrity_check"); err != nil {
		return "", fmt.Errorf("%s was not restored, and nothing has changed: %w", backup, err)
	}
	for _, suffix := range []string{"", "-wal", "-shm"} {
		if _, err := os.Stat(live + suffix); err != nil {
			continue
		}
		if kept == "" {
			kept, err = os.MkdirTemp(dir, "replaced-"+time.Now().UTC().Format(stampLayout)+"-")
		}
		if err = errors.Join(err, os.Rename(live+suffix, filepath.Join(kept, FileName+suffix))); err != nil {
			return kept, err
		}
	}
	return kept, errors.Join(os.Rename(incoming, live), syncFolder(dir))
}

// restoreName is a checked backup that is about to take the database's place.
const restoreName = "restoring.db"
