package floor_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"linewatch/internal/app"
	"linewatch/internal/config"
	"linewatch/internal/floor"
	"linewatch/internal/link"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/shift"
	"linewatch/internal/store"
)

func TestMain(m *testing.M) { linktest.Main(m) }

const calendar = `timezone = "Europe/Berlin"
holidays = ["2026-04-03"]
[[shift]]
name = "Day"
start = "06:00"
end = "14:00"
[[shift]]
name = "Late"
start = "14:00"
end = "22:00"
days = ["mon", "tue", "wed", "thu", "fri"]
[[shift]]
name = "Night"
start = "22:00"
end = "06:00"
breaks = ["00:00-00:30"]
[[line]]
id = "l"
[[line.link]]
id = "n"
protocol = "nexim"
address = "127.0.0.1:1"
`

// paper is a line whose history a test writes down, in Berlin's time.
type paper struct {
	*floor.Floor
	t       *testing.T
	store   *store.Store
	reports []plant.Report
	serial  int
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newPaper(t *testing.T) *paper {
	c := must(config.Parse("t.toml", []byte(calendar), app.Protocols))
	s := must(store.Open(t.TempDir(), store.Options{Log: linktest.Logger(t)}))
	t.Cleanup(func() { _ = s.Close() })
	f := floor.New(c.Layout, s, []*link.Runner{link.NewRunner(c.Links[0], s, 0, nil, linktest.Logger(t))})
	f.Calendar, f.StopReasons = must(s.AdoptCalendar(t.Context(), c.Calendar, time.Now())), c.StopReasons
	return &paper{Floor: f, t: t, store: s}
}

// at reads "03-04 22:00", in 2026.
func at(text string) time.Time {
	return must(time.ParseInLocation("2006-01-02 15:04", "2026-"+text, must(time.LoadLocation("Europe/Berlin"))))
}

func module(id string) plant.Origin { return plant.Origin{Machine: "NXT", Module: id} }

func (p *paper) tell(t time.Time, events ...plant.Event) {
	p.reports = append(p.reports, plant.Report{Message: plant.Message{Link: "n", At: t}, Events: events})
}

// states is pairs of a time and the state that begins then.
func (p *paper) states(id string, changes ...string) {
	for pair := range slices.Chunk(changes, 2) {
		p.tell(at(pair[0]), plant.StateChanged{Origin: module(id), State: plant.State(pair[1])})
	}
}

// panels has a module make n panels of four boards back to back, the first starting at from.
func (p *paper) panels(id string, lane int, job string, from time.Time, n int, cycle time.Duration) {
	for i := range n {
		p.serial++
		panel, start := plant.Panel{Lane: plant.Lane{Number: lane, Program: job}, Serial: fmt.Sprint(p.serial)}, from.Add(time.Duration(i)*cycle)
		p.tell(start, plant.PanelStarted{Origin: module(id), Panel: panel})
		p.tell(start.Add(cycle-time.Millisecond), plant.PanelCompleted{Origin: module(id), Panel: panel, Boards: 4})
	}
}

func (p *paper) flush() {
	slices.SortStableFunc(p.reports, func(a, b plant.Report) int { return a.At.Compare(b.At) })
	for _, r := range p.reports {
		p.store.Note(r)
	}
	if p.reports = nil; <-p.store.Record(plant.Report{}) != nil {
		p.t.Fatal("not stored")
	}
}

func (p *paper) tally(by time.Time) {
	if err := p.store.Tally(p.t.Context(), "n.NXT", by, func(span plant.Period) []plant.Period { return p.Calendar.Planned("l", span) }); err != nil {
		p.t.Fatal(err)
	}
}

func spell(r floor.Report) string {
	var text strings.Builder
	for _, d := range r.Buckets {
		fmt.Fprint(&text, d.Minutes(), " ")
	}
	fmt.Fprintf(&text, "| %d/%.0f |", r.Panels, r.Target)
	for _, figure := range r.Ratios() {
		if !figure.Known {
			text.WriteString(" -")
		} else {
			fmt.Fprintf(&text, " %.3f", figure.Value)
		}
	}
	return text.String()
}

// expect holds the shift that a time is in against the paper, from the reports and again from the tallies. want is the
// minutes in each bucket, panels and target, then OEE, availability, performance and quality.
func (p *paper) expect(within, want string) (r floor.Report) {
	p.t.Helper()
	p.flush()
	of := p.ShiftAt("l", at(within))
	for _, from := range []string{"reports", "tallies"} {
		if r = must(p.Report(p.t.Context(), p.Layout()[0], of)); spell(r) != want {
			p.t.Errorf("from the %s:\n got %s\nwant %s", from, spell(r), want)
		}
		p.tally(of.To)
	}
	return r
}

func (p *paper) target(job string, ideal time.Duration, perHour float64) {
	if err := p.store.SetJobTarget(p.t.Context(), "l", job, plant.JobTarget{Ideal: ideal, PerHour: perHour}, "test"); err != nil {
		p.t.Fatal(err)
	}
}

func TestANightShift(t *testing.T) {
	p := newPaper(t)
	p.target("A", 48*time.Second, 60)
	p.states("1", "03-04 21:00", "running", "03-05 00:00", "idle", "03-05 00:30", "running", "03-05 03:00", "stopped",
		"03-05 03:45", "starved", "03-05 04:00", "running", "03-05 05:30", "setup")
	p.panels("1", 1, "A", at("03-04 22:00"), 120, time.Minute)
	p.panels("1", 1, "A", at("03-05 00:30"), 150, time.Minute)
	p.panels("1", 1, "A", at("03-05 04:00"), 90, time.Minute)
	// 360 of 450 planned minutes; 360 panels of 48 s are 288 minutes.
	if r := p.expect("03-05 01:00", "360 15 45 30 30 0 | 360/450 | 0.640 0.800 0.800 -"); !r.OEE.AtMost || r.Shift.Name != "Night" || len(r.Steps) != 8 {
		t.Errorf("%+v in %+v", r.OEE, r.Shift)
	}
	enter := func(scrap int) error {
		return p.Enter(t.Context(), p.Layout()[0], plant.ShiftEntry{At: at("03-04 22:00"), Scrap: &scrap})
	}
	if err := enter(72); err != nil {
		t.Fatal(err)
	}
	if err := enter(1440 - 71); err == nil || !strings.Contains(err.Error(), "1441 in all, which is above the 1440") {
		t.Errorf("scrap above output: %v", err)
	}
	p.expect("03-05 01:00", "360 15 45 30 30 0 | 360/450 | 0.608 0.800 0.800 0.950")
}

func TestBothClockChanges(t *testing.T) {
	for night, want := range map[string]string{"03-28": "60 330 0 0 30 0 | 60/390 | 0.154 0.154 1.000 -", "10-24": "60 450 0 0 30 0 | 60/510 | 0.118 0.118 1.000 -"} {
		p := newPaper(t)
		p.states("1", night+" 22:00", "running", night+" 23:00", "idle")
		p.panels("1", 1, "A", at(night+" 22:00"), 60, time.Minute)
		p.expect(night+" 23:00", want)
	}
}

func TestAHolidayCountsOnlyWhatRuns(t *testing.T) {
	p := newPaper(t)
	p.states("1", "04-03 06:00", "idle", "04-03 10:00", "running", "04-03 11:00", "stopped")
	p.panels("1", 1, "A", at("04-03 10:00"), 30, 2*time.Minute)
	if r := p.expect("04-03 12:00", "60 0 0 0 1380 0 | 30/30 | 1.000 1.000 1.000 -"); len(r.Losses.Stops) != 0 {
		t.Errorf("%+v", r.Losses)
	}
}

func TestStopsAcrossAShiftChangeAndBesideEachOther(t *testing.T) {
	p := newPaper(t)
	// Module 2 is the bottleneck. Module 1 stops first and starves it; then it stops too.
	p.states("1", "03-04 06:00", "running", "03-04 13:40", "stopped", "03-04 14:10", "blocked", "03-04 14:30", "running")
	p.states("2", "03-04 06:00", "running", "03-04 13:41", "starved", "03-04 13:50", "waiting_parts", "03-04 14:30", "running")
	p.tell(at("03-04 13:40").Add(time.Second), plant.AlarmRaised{Origin: module("1"), Code: "E1", Text: "Door", Severity: plant.SeverityError})
	p.tell(at("03-04 13:40").Add(2*time.Second), plant.AlarmRaised{Origin: module("1"), Code: "E2", Severity: plant.SeverityError})
	for _, shiftStart := range []string{"03-04 06:00", "03-04 15:00"} {
		serial := p.serial
		p.panels("1", 1, "A", at(shiftStart), 20, 50*time.Second)
		p.serial = serial
		p.panels("2", 1, "A", at(shiftStart).Add(time.Minute), 20, time.Minute)
	}
	losses := func(r floor.Report) string {
		text := fmt.Sprint(r.Bottleneck.Module.ID, ": ", r.Losses.Total.Count, " ", r.Losses.Total.Lost, " ", r.Losses.Total.MTBF, " ", r.Losses.Total.MTTR)
		for _, c := range r.Losses.Causes {
			text += fmt.Sprint(", ", c.Name, " ", c.Count, " ", c.Lost, " ", c.MTTR)
		}
		return text
	}
	day := p.expect("03-04 07:00", "461 9 10 0 0 0 | 20/480 | 0.042 0.960 0.043 -")
	if got := losses(day); got != "2: 1 20m0s 7h41m0s 20m0s, E1 Door 1 20m0s 20m0s, Out of parts 1 0s 10m0s" {
		t.Error(got)
	}
	if err := p.ExplainStop(t.Context(), day.Losses.Stops[1].ID, "Material missing", "", "test"); err != nil {
		t.Fatal(err)
	}
	late := p.expect("03-04 15:00", "450 0 30 0 0 0 | 20/480 | 0.042 0.938 0.044 -")
	if got := losses(late); got != "2: 0 30m0s 0s 0s, Material missing 0 20m0s 0s, E1 Door 0 10m0s 0s" {
		t.Error(got)
	}
}

func TestALinkGapIsInNeitherSideOfARatio(t *testing.T) {
	p := newPaper(t)
	p.states("1", "03-04 06:00", "running", "03-04 11:00", "running", "03-04 13:00", "stopped")
	p.panels("1", 1, "A", at("03-04 06:00"), 120, time.Minute)
	p.flush()
	p.tally(at("03-04 14:00")) // summed up before the gap is known
	p.tell(at("03-04 14:30"), plant.LinkLost{Since: at("03-04 13:30")})
	p.expect("03-04 07:00", "420 0 30 0 0 30 | 120/450 | 0.267 0.933 0.286 -")

	// The link is back at 10:00, and panels are reported for an hour before the first state is.
	p = newPaper(t)
	p.states("1", "03-04 06:00", "running", "03-04 11:00", "running", "03-04 13:00", "stopped")
	p.tell(at("03-04 08:04"), plant.LinkLost{Since: at("03-04 08:00")})
	p.panels("1", 1, "A", at("03-04 06:00"), 120, time.Minute)
	p.panels("1", 1, "A", at("03-04 10:00"), 180, time.Minute)
	p.expect("03-04 07:00", "240 0 60 0 0 180 | 300/300 | 0.800 0.800 1.000 -")
}

func TestDualLanesShareTheirModulesTime(t *testing.T) {
	p := newPaper(t)
	p.states("1", "03-04 06:00", "running", "03-04 10:00", "idle")
	for i := range 120 { // the lanes take turns, each with a job of its own
		p.panels("1", 1, "TOP", at("03-04 06:00").Add(time.Duration(2*i)*time.Minute), 1, 80*time.Second)
		p.panels("1", 2, "BOTTOM", at("03-04 06:00").Add(time.Duration(2*i)*time.Minute+80*time.Second), 1, 40*time.Second)
	}
	if r := p.expect("03-04 07:00", "240 240 0 0 0 0 | 240/480 | 0.500 0.500 1.000 -"); len(r.Changeovers) != 0 {
		t.Errorf("%+v", r.Changeovers)
	}
}

func TestAJobChange(t *testing.T) {
	p := newPaper(t)
	p.target("B", 20*time.Second, 150)
	p.states("1", "03-04 06:00", "running", "03-04 09:00", "setup", "03-04 10:00", "running")
	p.panels("1", 1, "A", at("03-04 06:00"), 180, time.Minute)
	p.panels("1", 1, "B", at("03-04 10:00"), 480, 30*time.Second)
	// A at its best seen, 60 an hour until the first B, is 240; B is 4 × 150. Ideal time is 180 + 160 of 420 minutes.
	r := p.expect("03-04 07:00", "420 0 0 60 0 0 | 660/840 | 0.708 0.875 0.810 -")
	if got := fmt.Sprint(r.Changeovers[0].Old, r.Changeovers[0].New, " ", r.Changeovers[0].Took, len(r.Changeovers), r.Jobs[0].Seen); got != "AB 1h0m30s 1 1m0s" {
		t.Error(got)
	}
}

func TestANewCalendarLeavesPastShiftsAlone(t *testing.T) {
	p := newPaper(t)
	rules := shift.Version{Rules: shift.Rules{Zone: "Europe/Berlin", Shifts: []shift.Pattern{{Name: "Long", Minutes: shift.Minutes{From: 480, To: 1200}, Days: shift.EveryDay}}}, Location: at("03-04 06:00").Location()}
	c := must(p.store.AdoptCalendar(t.Context(), rules, at("03-04 09:00")))
	got := ""
	for _, s := range c.Shifts("l", plant.Period{From: at("03-04 05:00"), To: at("03-05 09:00")}) {
		got += fmt.Sprint(s.Name, " ", s.Length(), ", ")
	}
	if got != "Night 8h0m0s, Day 2h0m0s, Long 12h0m0s, Long 12h0m0s, " {
		t.Error(got)
	}
}

func TestBucketsAddUpAndRatiosStayInRange(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		p, start := newPaper(t), at(rapid.SampledFrom([]string{"03-28 21:00", "10-24 23:00", "04-02 23:00", "03-06 19:00"}).Draw(r, "start"))
		defer p.store.Close()
		moment := func(name string) time.Time {
			return start.Add(time.Duration(rapid.IntRange(-3600_000, 6*3600_000).Draw(r, name)) * time.Millisecond)
		}
		for range rapid.IntRange(0, 30).Draw(r, "events") {
			id := rapid.SampledFrom([]string{"1", "2"}).Draw(r, "module")
			switch rapid.IntRange(0, 9).Draw(r, "kind") {
			case 0:
				p.tell(moment("at"), plant.LinkLost{Since: moment("since")})
			case 1, 2:
				p.panels(id, rapid.IntRange(1, 2).Draw(r, "lane"), rapid.SampledFrom([]string{"A", "B"}).Draw(r, "job"), moment("at"), 12, time.Duration(rapid.IntRange(1, 90).Draw(r, "cycle"))*time.Second)
			default:
				p.tell(moment("at"), plant.StateChanged{Origin: module(id), State: rapid.SampledFrom(plant.States).Draw(r, "state")})
			}
		}
		p.flush()
		from := moment("from")
		of := plant.Shift{Period: plant.Period{From: from, To: from.Add(time.Duration(rapid.IntRange(1, 4*3600_000).Draw(r, "length")) * time.Millisecond)}}
		before := must(p.Report(t.Context(), p.Layout()[0], of))
		p.tally(moment("tallied"))
		after := must(p.Report(t.Context(), p.Layout()[0], of))
		if before.Buckets != after.Buckets || before.Output != after.Output {
			r.Fatalf("%s from the reports, %s from the tallies", spell(before), spell(after))
		}
		for _, f := range append(after.PerMachine, after.Figures) {
			for _, times := range [][]time.Duration{f.Buckets[:], f.States[:]} {
				var sum time.Duration
				for _, d := range times {
					sum += d
				}
				if sum != of.Length() || slices.Min(times) < 0 {
					r.Fatalf("%v in %v", times, of.Length())
				}
			}
			for _, figure := range f.Ratios() {
				if inRange := figure.Value >= 0 && figure.Value <= 1; !inRange || figure.How == "" {
					r.Fatalf("%+v", figure)
				}
			}
		}
		if after.Losses.Total.Lost > of.Length() {
			r.Fatalf("%v lost in %v", after.Losses.Total.Lost, of.Length())
		}
	})
}

func TestAPanelThatOneModuleMissedIsNotTakenForOneOfALaterRun(t *testing.T) {
	p := newPaper(t)
	run := func(job, from string, modules ...string) {
		for i, id := range modules {
			p.serial = 0
			p.tell(at(from), plant.ProgramChanged{Origin: module(id), Lane: plant.Lane{Number: 1, Program: job}})
			p.panels(id, 1, job, at(from).Add(time.Duration(i)*time.Minute), 1, time.Minute)
		}
	}
	run("A", "03-04 06:00", "2")
	run("B", "03-04 07:00", "1", "2")
	run("A", "03-04 08:00", "1", "2")
	p.flush()
	r := must(p.Report(t.Context(), p.Layout()[0], p.ShiftAt("l", at("03-04 06:00"))))
	if len(r.Changeovers) != 2 || r.Changeovers[0].Took != 61*time.Minute || r.Changeovers[1].Took != time.Hour {
		t.Errorf("%+v", r.Changeovers)
	}
}

func TestTheCounterNeedsDataAndAPileOfReportsIsNoPace(t *testing.T) {
	p := newPaper(t)
	last := plant.Origin{Machine: "Z", Module: "1"}
	p.states("1", "03-04 06:00", "running", "03-04 15:00", "stopped", "03-04 16:00", "stopped", "03-04 17:00", "running")
	p.tell(at("03-04 15:30"), plant.LinkLost{Since: at("03-04 15:30")})
	p.panels("1", 1, "A", at("03-04 06:00"), 240, time.Minute)
	p.panels("1", 1, "A", at("03-04 11:00"), 240, 2*time.Millisecond)
	p.tell(at("03-05 08:00"), plant.StateChanged{Origin: last, State: plant.Running}, plant.PanelCompleted{Origin: last})
	p.expect("03-04 07:00", "480 0 0 0 0 0 | 480/480 | 1.000 1.000 1.000 -")
	if total := must(p.Report(t.Context(), p.Layout()[0], p.ShiftAt("l", at("03-04 15:00")))).Losses.Total; total.Count != 1 || total.Lost != 90*time.Minute {
		t.Errorf("a stop across a gap: %+v", total)
	}
}
