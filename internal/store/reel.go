package store

import (
	"context"
	"database/sql"
	"time"

	"linewatch/internal/plant"
)

// slotOfReel finds the slot of the reel r: its own, or its feeder's while it waits behind a splice.
const slotOfReel = ` LEFT JOIN slot s ON (s.module, s.stage, s.slot) = (
		SELECT module, stage, slot FROM slot WHERE reel = r.name AND reel != ''
		UNION ALL SELECT module, stage, slot FROM slot WHERE r.rank > 0 AND feeder = r.feeder AND feeder != '')
	LEFT JOIN module o ON o.id = s.module LEFT JOIN machine m ON m.id = o.machine`

// quarantineOfReel is why the reel r must not be used, or ”.
const quarantineOfReel = `coalesce(nullif(r.quarantine, ''), (SELECT 'lot ' || lot || ', ' || reason FROM quarantined_lot WHERE lot = r.lot), '')`

const reelColumns = `SELECT r.id, r.name, r.part, r.quantity, r.vendor, r.lot, r.date_code, r.lighting, r.moisture, iif(r.moisture = '6', r.life, 0),
	r.storage, r.spent, r.opened_at, r.feeder, r.rank > 0, r.used, r.overdrawn, ` + quarantineOfReel + `, r.added_at,
	coalesce(m.key, ''), coalesce(m.name, ''), coalesce(o.name, ''), coalesce(s.stage, 0), coalesce(s.slot, 0) FROM reel r` + slotOfReel

func scanReel(r row, e *plant.Reel) error {
	var p plant.Place
	err := r.Scan(&e.Number, &e.ID, &e.Part, &e.Quantity, &e.Vendor, &e.Lot, &e.DateCode, &e.Lighting, &e.Moisture, millis{&e.Life},
		&e.Storage, millis{&e.Spent}, instant{&e.OpenedAt}, &e.Feeder, &e.Spliced, &e.Used, &e.Overdrawn, &e.Quarantine, instant{&e.AddedAt},
		&p.Machine, &p.MachineName, &p.Module, &p.Stage, &p.Slot)
	if p.Machine != "" {
		e.Place = &p
	}
	return err
}

func (t *tx) reel(id string) (plant.Reel, bool, error) {
	return find(t, scanReel, reelColumns+` WHERE r.name = ?`, id)
}

// Reel returns one reel of the register.
func (s *Store) Reel(ctx context.Context, id string) (plant.Reel, error) {
	return one(ctx, s, scanReel, reelColumns+` WHERE r.name = ?`, id)
}

// ReelsByID returns those of these reels that are registered.
func (s *Store) ReelsByID(ctx context.Context, ids []string) (map[string]plant.Reel, error) {
	reels, err := all(ctx, s, scanReel, reelColumns+` WHERE r.name IN (SELECT value FROM json_each(?))`, list(ids))
	byID := make(map[string]plant.Reel, len(reels))
	for _, r := range reels {
		byID[r.ID] = r
	}
	return byID, err
}

// ReelsOn returns the reel in use on each of these feeders that has one.
func (s *Store) ReelsOn(ctx context.Context, feeders ...string) (map[string]plant.Reel, error) {
	reels, err := all(ctx, s, scanReel, reelColumns+` WHERE r.feeder IN (SELECT value FROM json_each(?) WHERE value != '') AND r.rank = 0`, list(feeders))
	byFeeder := make(map[string]plant.Reel, len(reels))
	for _, r := range reels {
		byFeeder[r.Feeder] = r
	}
	return byFeeder, err
}

// Reels returns a page of the register and the Before of the next page, or 0.
func (s *Store) Reels(ctx context.Context, f plant.ReelFilter) ([]plant.Reel, int64, error) {
	w := newest("r.id", f.Page)
	w.and(f.Search != "", `concat_ws(' ', r.name, r.part, r.lot, r.feeder) LIKE ? ESCAPE '\'`, contains(f.Search))
	w.and(f.Part != "", `r.part = ?`, f.Part)
	w.and(f.Lot != "", `r.lot = ?`, f.Lot)
	w.and(f.Feeder != "", `r.feeder = ?`, f.Feeder)
	w.and(f.Quarantined, `(r.quarantine != '' OR r.lot IN (SELECT lot FROM quarantined_lot))`)
	w.and(f.Mounted, `r.name IN (SELECT reel FROM slot UNION SELECT next_reel FROM slot)`)
	w.and(!f.ExpiresBy.IsZero(), `r.id IN (SELECT id FROM reel WHERE opened_at IS NOT NULL AND life > 0 AND quantity > 0
		AND opened_at + life - spent <= ?)`, f.ExpiresBy.UnixMilli())
	reels, err := all(ctx, s, scanReel, reelColumns+w.String()+` ORDER BY r.id DESC LIMIT ?`, append(w.args, f.Limit+1)...)
	reels, next := cut(reels, f.Page, func(r plant.Reel) int64 { return r.Number })
	return reels, next, err
}

// Stock returns, for each of these parts, the reels that could be fetched for it: the oldest few that have parts and are free.
func (s *Store) Stock(ctx context.Context, parts []string) ([]plant.Reel, error) {
	return all(ctx, s, scanReel, reelColumns+` WHERE r.id IN (SELECT r.id FROM json_each(?) p, reel r WHERE r.id IN (
		SELECT id FROM reel r WHERE part = p.value AND quantity > 0 AND `+quarantineOfReel+` = ''
			AND NOT EXISTS (SELECT 1 FROM slot WHERE reel = r.name AND reel != '') AND rank = 0
			AND (life = 0 OR spent + coalesce(? - opened_at, 0) < life) ORDER BY feeder = '', id LIMIT 3))
		ORDER BY r.feeder = '', r.id`, list(parts), time.Now().UnixMilli())
}

const seatColumns = `SELECT m.key, m.name, o.name, stage, slot, feeder, reel FROM slot s
	JOIN module o ON o.id = s.module AND NOT o.retired JOIN machine m ON m.id = o.machine WHERE `

func scanSeat(r row, s *plant.Seat) error {
	return r.Scan(&s.Machine, &s.MachineName, &s.Module, &s.Stage, &s.Slot, &s.Feeder, &s.Reel)
}

// RunningSlots returns the slots whose reel is confirmed, and can be picked from.
func (s *Store) RunningSlots(ctx context.Context) (plant.Seats, error) {
	return all(ctx, s, scanSeat, seatColumns+`reel != '' AND NOT doubted AND status IN ('ok', 'parts_out_warning', 'running_low')
		AND coalesce((SELECT finding FROM verdict WHERE id = s.verdict AND occasion != 'splice'), 'ok') IN ('ok', 'alternate')`)
}

// SeatOf returns the slot that last reported a feeder or a reel with this ID.
func (s *Store) SeatOf(ctx context.Context, id string) (plant.Seat, error) {
	return one(ctx, s, scanSeat, seatColumns+`(feeder = ?1 AND feeder != '' OR reel = ?1 AND reel != '') ORDER BY s.since DESC`, id)
}

// QuarantinedLots returns the reason for each lot that is quarantined.
func (s *Store) QuarantinedLots(ctx context.Context) (map[string]string, error) {
	rows, err := all(ctx, s, func(r row, pair *[2]string) error { return r.Scan(&pair[0], &pair[1]) }, `SELECT lot, reason FROM quarantined_lot`)
	lots := map[string]string{}
	for _, pair := range rows {
		lots[pair[0]] = pair[1]
	}
	return lots, err
}

func nullTime(t time.Time) sql.NullInt64 {
	return sql.NullInt64{Int64: t.UnixMilli(), Valid: !t.IsZero()}
}
