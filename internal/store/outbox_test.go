package store

import (
	"fmt"
	"testing"

	"linewatch/internal/journal"
	"linewatch/internal/plant"
)

func (f fixture) openUplink(site string) (dropped int64) {
	_, _, dropped, err := f.OpenUplink(f.t.Context(), site)
	return must(dropped, err)
}

func (f fixture) unsent() (text string) {
	for _, r := range must(f.Unsent(f.t.Context(), 0, 1<<20)) {
		text += fmt.Sprint(r.Sequence, " ", r.Type, "; ")
	}
	return text
}

func TestTheOutboxHasWhatWasCommittedAndNoMore(t *testing.T) {
	dir := t.TempDir()
	f := open(t, dir)
	f.record(0, plant.AlarmRaised{Origin: m1, Code: "before"})
	f.openUplink("north")
	release := f.hold()
	f.Note(report(1, "good", plant.AlarmRaised{Origin: m1, Code: "1"}))
	f.Note(report(2, "fails halfway", plant.AlarmCleared{Origin: m1, Code: "1"}, plant.StateChanged{Origin: whole}))
	done := f.Record(report(3, "good", plant.StateChanged{Origin: m1, State: plant.Idle}, plant.StateChanged{Origin: m1, State: plant.Idle}, plant.MachineSeen{Origin: whole}))
	release()
	must(0, <-done)
	beside := open(t, dir)
	must(0, beside.ImportAlarmTexts(t.Context(), "", []plant.AlarmText{{Code: "1"}}))
	must(0, <-f.Record(report(4, "", plant.LinkLost{Since: at(3)})))
	if got := f.unsent(); got != "1 FaultOccurred; 2 StationStateChanged; 3 FaultTextsImported; 4 LinkLost; " {
		t.Error(got)
	}

	must(0, f.MarkSent(t.Context(), Cursor{Sequence: 4}))
	f.openUplink("north")
	must(0, <-f.Record(report(5, "", plant.AlarmCleared{Origin: m1})))
	if got, backlog := f.unsent(), must(f.Backlog(t.Context())); got != "5 FaultCleared; " || backlog.Events() != 1 || backlog.Bytes == 0 {
		t.Errorf("%s %+v", got, backlog)
	}
	dropped := f.openUplink("")
	if must(0, <-f.Record(report(6, "", plant.AlarmCleared{Origin: m1}))); dropped != 1 || f.unsent() != "" {
		t.Errorf("%d dropped, and then %s", dropped, f.unsent())
	}
}

func TestADamagedRowOfTheOutboxHoldsNothingUp(t *testing.T) {
	f := open(t, t.TempDir())
	f.openUplink("north")
	f.record(0, plant.AlarmRaised{Origin: m1}, plant.AlarmCleared{Origin: m1})
	must(0, f.write(t.Context(), func(t *tx) error { return t.exec(`UPDATE outbox SET packed = 1`) }))
	if f.record(1, plant.AlarmRaised{Origin: m1}); f.unsent() != "1 EventOmitted; 2 EventOmitted; 3 FaultOccurred; " {
		t.Error(f.unsent())
	}
}

func TestAlarmsOfOneMillisecondStayApartOnAHub(t *testing.T) {
	site, hub := open(t, t.TempDir()), open(t, t.TempDir())
	site.openUplink("north")
	raise, end := plant.AlarmRaised{Origin: m1, Code: "1"}, plant.AlarmCleared{Origin: m1, Code: "1"}
	site.record(0, raise, end, raise, end, raise)
	must(0, site.AcknowledgeAlarms(t.Context(), "supervisor", "", 2))
	must(0, site.Restate(t.Context()))
	var deliveries []journal.Delivery
	for _, r := range must(site.Unsent(t.Context(), 0, 1<<20)) {
		r.Site = "north"
		head, event, err := journal.Parse(r.JSON())
		deliveries = append(deliveries, journal.Delivery{Head: head, Event: must(event, err)})
	}
	must(hub.Take(t.Context(), "", deliveries))
	alarms, _, err := hub.Alarms(t.Context(), plant.AlarmFilter{Page: first})
	var got string
	for _, a := range must(alarms, err) {
		got += fmt.Sprint(a.Active(), " ", a.AcknowledgedBy, "; ")
	}
	if got != "true ; false supervisor; false supervisor; " {
		t.Error(got)
	}
}

func TestAHubTakesSitesUpToItsLimit(t *testing.T) {
	hub := open(t, t.TempDir())
	var deliveries []journal.Delivery
	for n := range MaxSites + 1 {
		deliveries = append(deliveries, journal.Delivery{Head: journal.Head{Site: fmt.Sprint(n), Run: "r", Sequence: 1, At: start}, Event: plant.BarsChanged{}})
	}
	books := must(hub.Take(t.Context(), "", deliveries))
	if aside, _, err := hub.SetAside(t.Context(), first); err != nil || len(books) != MaxSites+1 || books[""].SetAside != 1 || aside[0].Reason != "there are 1000 sites already" {
		t.Errorf("%d books, %+v, %v", len(books), aside, err)
	}
}

func TestEventsBehindAnUnreadableStartOfARunAreTaken(t *testing.T) {
	hub := open(t, t.TempDir())
	for i, run := range []string{"a", "b", "b", "b"} {
		d := journal.Delivery{Head: journal.Head{Site: "north", Run: run, Sequence: int64(i + 1), At: start}, Eager: i > 1, Event: plant.BarsChanged{}}
		if i == 1 {
			d.Event, d.Fault = nil, "unreadable"
		}
		must(hub.Take(t.Context(), "", []journal.Delivery{d}))
	}
	if book := must(hub.Sites(t.Context()))[0]; book.SiteCounts != (plant.SiteCounts{Applied: 3, SetAside: 1}) || book.Run != "b" {
		t.Errorf("%+v", book)
	}
}
