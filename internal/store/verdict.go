package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	"linewatch/internal/plant"
)

func (s scene) judge(e plant.Judged) error {
	s.touch(plant.SubjectVerdicts)
	for _, v := range e.Verdicts {
		id, err := s.addVerdict(v)
		if err == nil && v.Occasion == plant.AtCheckIn {
			err = s.judgePanel(v)
		} else if err == nil {
			err = s.judgeSlot(id, v)
		}
		if err != nil {
			return err
		}
	}
	if s.module == nil {
		return nil
	}
	return s.reviewVerdicts()
}

func (s scene) addVerdict(v plant.Verdict) (int64, error) {
	return s.insert(`INSERT INTO verdict (machine, module, stage, slot, at, occasion, feeder, reel, panel, finding, reason, refused, user)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		s.machine.id, s.moduleName(), v.Stage, v.Slot, s.at, v.Occasion, v.Feeder, v.Reel, v.Panel, v.Finding, v.Reason, v.Refused, v.User)
}

// judgeSlot bars a slot where the reply did. After a splice that takes a command, whose answer marks the slot.
func (s scene) judgeSlot(id int64, v plant.Verdict) error {
	if !v.Refused || !v.Finding.Faulty() || v.Occasion != plant.AtSetUp {
		return s.setSlot(v.Position, `UPDATE slot SET verdict = ?`+atSlot, id)
	}
	status := plant.SlotBlocked
	if v.Finding.NoData() {
		status = plant.SlotNoData
	}
	return s.setSlot(v.Position, `UPDATE slot SET verdict = ?, status = ?, since = ?`+atSlot, id, status, s.at)
}

func (s scene) judgePanel(v plant.Verdict) error {
	if v.Refused { // it has not entered
		if err := s.exec(`DELETE FROM passage WHERE left_at IS NULL AND id = (SELECT max(id) FROM passage WHERE barcode = ? AND machine = ?)`,
			v.Panel, s.machine.id); err != nil {
			return err
		}
	}
	return s.raiseAlarm(alarmFor(v, v.Panel))
}

func alarmFor(v plant.Verdict, key string) plant.AlarmRaised {
	if v.Refused && v.Occasion != plant.AtSetUp && v.Occasion != plant.AtCheckIn { // no reply has refused it; a command is to block it
		return plant.AlarmRaised{Code: plant.VerifyCode, SubCode: key, Severity: plant.SeverityError, Text: "Must not be placed. " + v.Reason}
	}
	if v.Refused {
		return plant.AlarmRaised{Code: plant.VerifyCode, SubCode: key, Severity: plant.SeverityError, Text: "Refused. " + v.Reason}
	}
	return plant.AlarmRaised{Code: plant.VerifyCode, SubCode: key, Severity: plant.SeverityWarning, Text: "Let pass. " + v.Reason}
}

// reviewVerdicts gives each wrong slot of a module an alarm, and ends the others. Slots that
// could not be checked share one, or a half-filled register would bury the wrong ones.
func (s scene) reviewVerdicts() error {
	verdicts, err := gather(s.tx, scanVerdict, verdictColumns+` JOIN slot s ON s.verdict = v.id WHERE s.module = ? ORDER BY s.stage, s.slot`, s.module.id)
	var raised []plant.AlarmRaised
	var unchecked []plant.Verdict
	for _, v := range verdicts {
		if v.Finding.NoData() {
			unchecked = append(unchecked, v)
		} else if v.Finding.Faulty() {
			v.Reason = "Slot " + v.Position.String() + ": " + v.Reason
			raised = append(raised, alarmFor(v, v.Position.String()+" "+string(v.Finding)))
		}
	}
	if len(unchecked) > 0 {
		v := unchecked[max(slices.IndexFunc(unchecked, func(v plant.Verdict) bool { return v.Refused }), 0)]
		v.Reason = "Slot " + v.Position.String() + plant.AndMore(len(unchecked)-1) + ": " + v.Reason
		raised = append(raised, alarmFor(v, "no data"))
	}
	keys := make([]string, len(raised))
	for i, a := range raised {
		keys[i], err = a.SubCode, cmp.Or(err, s.raiseAlarm(a), s.exec(`UPDATE alarm SET text = ?, severity = ?
			WHERE cleared_at IS NULL AND machine = ? AND module = ? AND code = ? AND sub_code = ?`,
			a.Text, a.Severity, s.machine.id, s.module.name, a.Code, a.SubCode))
	}
	s.touch(plant.SubjectAlarms)
	return cmp.Or(err, s.exec(`UPDATE alarm SET cleared_at = max(?, raised_at), unconfirmed = 0 WHERE cleared_at IS NULL
		AND machine = ? AND module = ? AND code = ? AND sub_code NOT IN (SELECT value FROM json_each(?))`,
		s.at, s.machine.id, s.module.name, plant.VerifyCode, list(keys)))
}

const verdictColumns = `SELECT v.id, v.at, m.key, m.name, v.module, v.stage, v.slot, v.occasion, v.feeder, v.reel, v.panel, v.finding, v.reason,
	v.refused, v.user FROM verdict v JOIN machine m ON m.id = v.machine`

func scanVerdict(r row, v *plant.Verdict) error {
	return r.Scan(&v.ID, instant{&v.At}, &v.Machine, &v.MachineName, &v.Module, &v.Stage, &v.Slot, &v.Occasion,
		&v.Feeder, &v.Reel, &v.Panel, &v.Finding, &v.Reason, &v.Refused, &v.User)
}

// Verdicts returns a page of verdicts and the Before of the next page, or 0.
func (s *Store) Verdicts(ctx context.Context, f plant.VerdictFilter) ([]plant.Verdict, int64, error) {
	w := newest("v.id", f.Page)
	w.and(f.Machine != "", `m.key = ?`, f.Machine)
	w.and(f.Reel != "", `v.reel = ?`, f.Reel)
	w.and(f.Faulty, `v.finding NOT IN ('ok', 'alternate', 'unused')`)
	verdicts, err := all(ctx, s, scanVerdict, verdictColumns+w.String()+` ORDER BY v.id DESC LIMIT ?`, append(w.args, f.Limit+1)...)
	verdicts, next := cut(verdicts, f.Page, func(v plant.Verdict) int64 { return v.ID })
	return verdicts, next, err
}

// HoldPanels keeps panels from checking in, or with no reason releases them.
func (s *Store) HoldPanels(ctx context.Context, reason, by string, panels ...string) (err error) {
	for chunk := range slices.Chunk(panels, reelsPerCommit) {
		err = cmp.Or(err, s.write(ctx, func(t *tx) (err error) {
			t.touch("", plant.SubjectReels|plant.SubjectAlarms)
			for _, panel := range chunk {
				err = cmp.Or(err, t.holdPanel(panel, reason, by))
			}
			return err
		}))
	}
	return err
}

func (t *tx) holdPanel(panel, reason, by string) error {
	now := time.Now().UnixMilli()
	if t.tellBar(plant.BarPanel, panel, reason); reason != "" {
		return cmp.Or(t.exec(`INSERT OR REPLACE INTO panel_hold (barcode, reason, user, at) VALUES (?, ?, ?, ?)`, panel, reason, by, now),
			t.audit(by, plant.AuditPanel, panel, "Put on hold: "+reason))
	}
	_, err := t.amendAlarms(`UPDATE alarm INDEXED BY alarm_active SET cleared_at = max(?, raised_at), unconfirmed = 0
			WHERE cleared_at IS NULL AND module = '' AND code = ? AND sub_code = ?`, now, plant.VerifyCode, panel)
	return cmp.Or(err, t.updateOne(`DELETE FROM panel_hold WHERE barcode = ?`, panel), t.audit(by, plant.AuditPanel, panel, "Released from hold"))
}

// Holds returns the panels on hold, the latest first, or with an ID that one alone.
func (s *Store) Holds(ctx context.Context, panel string) ([]plant.Hold, error) {
	return all(ctx, s, func(r row, h *plant.Hold) error { return r.Scan(&h.Panel, &h.Reason, &h.By, instant{&h.At}) },
		`SELECT barcode, reason, user, at FROM panel_hold WHERE ?1 IN ('', barcode) ORDER BY at DESC`, panel)
}
