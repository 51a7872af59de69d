package upkeep

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"time"

	"linewatch/internal/store"
)

// Only files with a name of this form are rotated: a person's own copies in the folder stay.
const backupLayout = "linewatch-20060102T150405Z.db"

// retryBackup is how long after a failure the next try is.
const retryBackup = time.Hour

// Backup is a scheduled backup's file.
type Backup struct {
	Path string
	At   time.Time
	Size int64
}

// Backups lists them, newest first. A folder that cannot be read has none.
func (k *Keeper) Backups() (all []Backup) {
	entries, _ := os.ReadDir(k.BackupFolder)
	for _, entry := range slices.Backward(entries) {
		at, err := time.Parse(backupLayout, entry.Name())
		if info, fault := entry.Info(); err == nil && fault == nil {
			all = append(all, Backup{filepath.Join(k.BackupFolder, entry.Name()), at, info.Size()})
		}
	}
	return all
}

// BackUpSoon asks for a backup outside the schedule.
func (k *Keeper) BackUpSoon() {
	select {
	case k.backupWanted <- struct{}{}:
	default:
	}
}

// keepBackups goes by the newest file, so that restarts neither skip a backup nor rotate the good ones out.
// It lets a start settle first: a server that keeps failing must not spend its short lives on copies.
func (k *Keeper) keepBackups(ctx context.Context) {
	for wait := min(k.BackupEvery, 5*time.Minute); ; {
		var due <-chan time.Time
		if k.BackupEvery > 0 {
			due = time.After(wait)
		}
		select {
		case <-ctx.Done():
			return
		case <-k.backupWanted:
		case <-due:
			if wait = k.untilDue(); wait > 0 {
				continue
			}
		}
		if wait = k.BackupEvery; k.backUp(ctx) != nil {
			wait = min(wait, retryBackup)
		}
	}
}

// untilDue passes over a backup that is dated in the future, by a clock that was wrong.
func (k *Keeper) untilDue() time.Duration {
	for _, b := range k.Backups() {
		if age := time.Since(b.At); age >= 0 {
			return k.BackupEvery - age
		}
	}
	return 0
}

func (k *Keeper) backUp(ctx context.Context) error {
	k.noteBackup(true, nil)
	stale, _ := os.ReadDir(k.BackupFolder)
	for _, entry := range stale {
		if _, err := time.Parse(backupLayout+store.PartialSuffix, entry.Name()); err == nil {
			_ = os.Remove(filepath.Join(k.BackupFolder, entry.Name())) // left by a crash; if it stays, it only takes space
		}
	}
	path := filepath.Join(k.BackupFolder, time.Now().UTC().Format(backupLayout))
	err := store.Backup(ctx, k.Store.Dir, path)
	// A database never shrinks. So a larger backup is of one that has been lost or replaced since, and is not ours to delete.
	others := k.Backups()
	if i := slices.IndexFunc(others, func(b Backup) bool { return b.Path == path }); i >= 0 {
		size := others[i].Size
		others = slices.DeleteFunc(others[i+1:], func(b Backup) bool { return b.Size > size })
	}
	for i := k.BackupsKept - 1; err == nil && i < len(others); i++ {
		err = os.Remove(others[i].Path)
	}
	if k.noteBackup(false, err); ctx.Err() != nil {
		return ctx.Err()
	}
	trouble := ""
	if err != nil {
		trouble = "The backup failed: " + err.Error()
		k.Log.Error("the backup failed", "reason", err)
	} else {
		k.Log.Info("backup made", "file", path)
	}
	return errors.Join(err, k.Alarm(ctx, BackupFailedCode, trouble))
}

func (k *Keeper) noteBackup(running bool, fault error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.backingUp, k.backupFault = running, fault
}
