// Package upkeep looks after the database while nobody else does: backups, retention, the log, and free space.
package upkeep

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

// Settings is the configuration's part in it.
type Settings struct {
	plant.Retention
	BackupFolder string
	BackupEvery  time.Duration // 0 for never
	BackupsKept  int
	LowSpace     int64 // bytes; less free space raises an alarm
}

// The codes of Linewatch's own alarms.
const (
	LowSpaceCode     = "LOW_SPACE"
	BackupFailedCode = "BACKUP_FAILED"
)

// Keeper is safe for concurrent use.
type Keeper struct {
	Settings
	Store *store.Store
	Log   *slog.Logger

	backupWanted chan struct{}
	mu           sync.Mutex
	backingUp    bool
	backupFault  error
	prunedAt     time.Time
}

// NewKeeper returns a keeper that does nothing until Run.
func NewKeeper(settings Settings, s *store.Store, log *slog.Logger) *Keeper {
	return &Keeper{Settings: settings, Store: s, Log: log, backupWanted: make(chan struct{}, 1)}
}

// Run does each chore at its own pace until ctx ends.
func (k *Keeper) Run(ctx context.Context) {
	var chores sync.WaitGroup
	every := func(period time.Duration, what string, do func(context.Context) error) {
		chores.Go(func() {
			link.Every(ctx, period, func() {
				if err := do(ctx); err != nil && ctx.Err() == nil {
					k.Log.Error(what+" failed", "reason", err)
				}
			})
		})
	}
	every(2*time.Second, "trimming the log", k.Store.TrimLog)
	every(time.Minute, "the check of free space", k.checkSpace)
	every(time.Hour, "retention", k.prune)
	chores.Go(func() { k.keepBackups(ctx) })
	chores.Wait()
}

func (k *Keeper) prune(ctx context.Context) error {
	if err := errors.Join(k.Store.NoteSize(ctx, time.Now()), k.Store.Prune(ctx, k.Retention, time.Now())); err != nil {
		return err
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.prunedAt = time.Now()
	return nil
}

func (k *Keeper) checkSpace(ctx context.Context) error {
	free, _, err := store.Space(k.Store.Dir)
	if err != nil {
		return err
	}
	trouble := ""
	if free < k.LowSpace {
		trouble = fmt.Sprintf("The disk has under %d MB free. Once it is full, nothing is recorded", k.LowSpace>>20)
	}
	return k.Alarm(ctx, LowSpaceCode, trouble)
}

// Alarm raises one of Linewatch's own alarms or, without a text, clears it. It writes only if that changes something.
func (k *Keeper) Alarm(ctx context.Context, code, text string) error {
	active, _, err := k.Store.Alarms(ctx, plant.AlarmFilter{Active: new(true), Machines: []plant.MachineID{plant.SystemID}, Page: plant.Page{Limit: 10}})
	if raised := slices.ContainsFunc(active, func(a plant.Alarm) bool { return a.Code == code }); err != nil || raised == (text != "") {
		return err
	}
	origin := plant.Origin{Machine: plant.SystemName}
	var event plant.Event = plant.AlarmRaised{Origin: origin, Code: code, Text: text, Severity: plant.SeverityError}
	if text == "" {
		event = plant.AlarmCleared{Origin: origin, Code: code}
	}
	return <-k.Store.Record(plant.Report{Message: plant.Message{Link: plant.SystemLink, At: time.Now()}, Events: []plant.Event{event}})
}

// Status is what the system page shows.
type Status struct {
	Settings
	Folder              string
	Database, Log, Used int64
	PerDay              *int64 // growth; nil if not known yet
	Free, Total         int64
	Backups             []Backup // newest first
	BackingUp           bool
	BackupFault         error
	PrunedAt            time.Time
}

// Status reads the present.
func (k *Keeper) Status(ctx context.Context) (s Status, err error) {
	k.mu.Lock()
	s = Status{Settings: k.Settings, Folder: k.Store.Dir, BackingUp: k.backingUp, BackupFault: k.backupFault, PrunedAt: k.prunedAt, Backups: k.Backups()}
	k.mu.Unlock()
	s.Database, s.Log = k.Store.Sizes()
	if s.Free, s.Total, err = store.Space(s.Folder); err == nil {
		s.Used, s.PerDay, err = k.Store.Growth(ctx, time.Now())
	}
	return s, err
}
