package store

import (
	"cmp"
	"encoding/json"
	"time"

	"linewatch/internal/journal"
	"linewatch/internal/plant"
)

// mirror stores on a hub the effects of a site's event. What a machine has reported takes the same way as at the site.
func (t *tx) mirror(site string, e journal.Entry) error {
	link := plant.AtSite(site, e.Link)
	switch event := e.Event.(type) {
	case plant.CommandAnswered, plant.MessageShown, plant.MessageRecognised, plant.MessageRefused, plant.MessageAnswered, plant.OperatorSaid,
		plant.RecipesListed, plant.RecipeTouched, plant.RecipeRead, plant.RecipeOffered, plant.RecipeAgreed:
		return nil // commands and the recipe library stay at the site
	case journal.Description:
		return t.describeSite(site, event)
	case plant.TargetSet:
		return t.setTarget(plant.AtSite(site, event.Line), event.Program, plant.JobTarget{Ideal: event.Ideal, PerHour: event.PerHour})
	case plant.ShiftNoted:
		return t.mirrorShiftEntry(plant.AtSite(site, event.Line), event)
	case plant.AlarmTextsImported:
		rows, _ := json.Marshal(event.Texts) // texts always marshal
		return t.importAlarmTexts(link, rows)
	case plant.AlarmTextsRemoved:
		t.touch("", plant.SubjectAlarms)
		return t.exec(`DELETE FROM alarm_text WHERE link = ?1 OR ?2 AND `+startsWith("link", "?3"), link, event.All, plant.AtSite(site, ""))
	case plant.ReelsLabelled:
		return t.mirrorLabels(site, event.Labels)
	case plant.BarsChanged:
		return t.mirrorBars(site, event)
	case plant.AlarmRaised:
		if e.Restated { // the AlarmUpdated behind it says all
			return nil
		}
	case plant.LinkLost:
		return t.apply(link, e.At, event)
	}
	s, err := t.locate(link, e.At, plant.OriginOf(e.Event))
	if err != nil {
		return err
	}
	return s.mirror(e)
}

// startsWith is true of a column that starts with a site and its mark, and can use an index.
func startsWith(column, prefix string) string {
	return column + ` >= ` + prefix + ` AND ` + column + ` < ` + prefix + ` || char(127)`
}

func (s scene) mirror(entry journal.Entry) error {
	switch e := entry.Event.(type) {
	case plant.AlarmUpdated:
		return s.mirrorAlarm(e)
	case plant.AlarmShelved:
		return s.mirrorShelf(e)
	case plant.StopExplained:
		s.tx.touch("", plant.SubjectShifts)
		return s.exec(`UPDATE stop SET reason = ?, note = ?, user = ? WHERE id = (SELECT max(id) FROM stop WHERE module = ? AND began = ?)`,
			e.Reason, e.Note, e.By, s.module.id, e.Began.UnixMilli())
	case plant.LotVersioned:
		return s.exec(`UPDATE lot SET version = ? WHERE id = (SELECT max(id) FROM lot WHERE machine = ? AND name = ?)`, e.Version, s.machine.id, e.Name)
	case plant.AlarmsRestated:
		return s.mirrorActiveAlarms(e)
	case plant.PacesRestated:
		return s.keepPaces(s.machine.id, e.Paces)
	case plant.SlotsRestated:
		return s.mirrorSlots(e.Slots)
	case plant.LotsRestated:
		return s.mirrorLots(e.Lots)
	case plant.StateChanged:
		if entry.Restated { // its history on the hub starts now, when it is known to be so
			return cmp.Or(s.changeState(e), s.exec(`UPDATE module SET since = coalesce(?, since) WHERE id = ?`, nullTime(e.Since), s.module.id))
		}
	case plant.ProgramChanged:
		if entry.Restated {
			return s.loadProgram(e)
		}
	case plant.ValuesRead:
		if entry.Restated { // and so no sample
			return s.mirrorValues(e.Values)
		}
	}
	return s.apply(entry.Event)
}

// describeSite has the site's tallies made again from where its calendar is new.
func (t *tx) describeSite(site string, d journal.Description) error {
	text, err := json.Marshal(d)
	if err != nil {
		return err
	}
	since, changed, err := find(t, scalar[string], `SELECT value ->> 'since' FROM json_each(?1, '$.calendars')
		WHERE value NOT IN (SELECT value FROM site, json_each(description, '$.calendars') WHERE site.id = ?2)`, string(text), site)
	if from, _ := time.Parse(time.RFC3339, since); changed {
		t.forget()
		err = t.exec(`UPDATE machine SET tallied_until = min(tallied_until, max(first_at, ?)) WHERE site = ?`, from.Truncate(plant.TallyLength).UnixMilli(), site)
	}
	return cmp.Or(err, t.exec(`INSERT INTO site (id, description) VALUES (?, ?2) ON CONFLICT DO UPDATE SET description = ?2`, site, string(text)))
}

// loseSite is loseLink for all of a site's links.
func (t *tx) loseSite(site string, since time.Time) error {
	links, err := gather(t, scalar[string], `SELECT DISTINCT link FROM machine WHERE `+startsWith("link", "?1"), plant.AtSite(site, ""))
	for _, link := range links {
		err = cmp.Or(err, t.loseLink(link, since))
	}
	return err
}

func (t *tx) mirrorShiftEntry(line string, e plant.ShiftNoted) error {
	if !e.Removed {
		return t.addShiftEntry(plant.ShiftEntry{Line: line, At: e.At, Scrap: e.Scrap, Text: e.Text, User: e.By, WrittenAt: e.WrittenAt})
	}
	t.touch("", plant.SubjectShifts)
	return t.exec(`DELETE FROM shift_entry WHERE id = (SELECT max(id) FROM shift_entry WHERE (line, at, written_at, user, text) = (?, ?, ?, ?, ?) AND scrap IS ?)`,
		line, e.At.UnixMilli(), e.WrittenAt.UnixMilli(), e.By, e.Text, e.Scrap)
}

func (t *tx) mirrorLabels(site string, labels []plant.TraceLabel) (err error) {
	for _, l := range labels {
		err = cmp.Or(err, t.exec(`INSERT OR REPLACE INTO site_reel (name, site, vendor, lot, date_code, lighting) VALUES (?, ?, ?, ?, ?, ?)`,
			l.Reel, site, l.Vendor, l.Lot, l.DateCode, l.Lighting))
	}
	return err
}

func (t *tx) mirrorBars(site string, e plant.BarsChanged) (err error) {
	if t.touch("", plant.SubjectReels); e.Fresh {
		err = t.exec(`DELETE FROM site_bar WHERE site = ?`, site)
	}
	for _, b := range e.Bars {
		err = cmp.Or(err, t.exec(`DELETE FROM site_bar WHERE (name, kind, site) = (?, ?, ?)`, b.ID, b.Kind, site),
			t.exec(`INSERT INTO site_bar (name, kind, site, reason) SELECT ?, ?, ?, ?4 WHERE ?4 != ''`, b.ID, b.Kind, site, b.Reason))
	}
	return err
}
