package store

import (
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

// FileName is the database's name in the data folder.
const FileName = "linewatch.db"

// The lock wait is just under a reply's default patience, so a locked database is an error with a name rather than a time-out.
const liveOptions = "_journal_mode=WAL&_synchronous=FULL&_busy_timeout=2500&_mutex=no"

func dsnOf(path, options string) string {
	if whole, err := filepath.Abs(path); err == nil {
		path = whole
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options}).String()
}

// Lock claims a data folder for one server, or for a restore. The system frees it when the process ends, however that happens.
func Lock(dir string) (io.Closer, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, fmt.Errorf("data folder: %w", err)
	}
	lock := flock.New(filepath.Join(dir, "linewatch.lock"))
	if held, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("data folder: %w", err)
	} else if !held {
		return nil, fmt.Errorf("another Linewatch is already running on %s; stop it first", dir)
	}
	return lock, nil
}

// Sizes returns the bytes of the database and of its log.
func (s *Store) Sizes() (database, log int64) {
	size := func(suffix string) int64 {
		info, err := os.Stat(filepath.Join(s.Dir, FileName+suffix))
		if err != nil {
			return 0
		}
		return info.Size()
	}
	return size(""), size("-wal")
}
