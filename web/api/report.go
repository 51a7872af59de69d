package api

import (
	"cmp"
	"net/http"
	"time"

	"linewatch/internal/floor"
	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

type lineJSON struct {
	ID       string            `json:"id"`
	Name     string            `json:"name"`
	Machines []plant.MachineID `json:"machines"`
	Site     string            `json:"site,omitempty"`
}

func (s *server) lines(c call) error {
	lines, err := s.Floor.Lines(c.Context(), s.Floor.Layout())
	if err != nil {
		return err
	}
	return present(c, lines, func(l plant.Line) lineJSON { return lineJSON{l.ID, l.Name, l.MachineIDs(), siteOf(l.ID)} })
}

type figuresJSON struct {
	Panels       int                `json:"panels"`
	Boards       int                `json:"boards"`
	Unit         string             `json:"unit"`
	Target       *float64           `json:"target"`
	Availability *float64           `json:"availability"`
	Performance  *float64           `json:"performance"`
	Quality      *float64           `json:"quality"`
	OEE          *float64           `json:"oee"`
	AtMost       bool               `json:"oee_at_most"`
	How          map[string]string  `json:"how"`
	CountedAt    plant.MachineID    `json:"counted_at"`
	Machine      plant.MachineID    `json:"timed_at_machine"`
	Module       string             `json:"timed_at_module"`
	Seconds      map[string]float64 `json:"seconds"`
	Buckets      map[string]float64 `json:"buckets"`
}

func known(value float64, is bool) *float64 {
	if !is {
		return nil
	}
	return &value
}

// toFiguresJSON counts the part of a period that is still to come as time without data, so that the seconds add up.
func toFiguresJSON(f shift.Figures, of plant.Period) figuresJSON {
	value := func(r shift.Ratio) *float64 { return known(r.Value, r.Known) }
	j := figuresJSON{
		Panels: f.Panels, Boards: f.Boards, Unit: f.Unit(), Target: known(f.Target, f.HasTarget),
		Availability: value(f.Availability), Performance: value(f.Performance), Quality: value(f.Quality), OEE: value(f.OEE), AtMost: f.OEE.AtMost,
		How:       map[string]string{"availability": f.Availability.How, "performance": f.Performance.How, "quality": f.Quality.How, "oee": f.OEE.How},
		CountedAt: f.Counter.ID, Machine: f.Bottleneck.Machine.ID, Module: f.Bottleneck.Module.ID, Seconds: map[string]float64{}, Buckets: map[string]float64{},
	}
	f.Buckets[shift.NoData] += of.Length() - f.Length()
	*f.States.Of(plant.Unknown) = f.Buckets[shift.NoData]
	for i, state := range plant.States {
		j.Seconds[string(state)] = f.States[i].Seconds()
	}
	for bucket, d := range f.Buckets {
		j.Buckets[shift.Bucket(bucket).String()] = d.Seconds()
	}
	return j
}

type reportJSON struct {
	Line       string     `json:"line"`
	Shift      string     `json:"shift"`
	From       *time.Time `json:"from"`
	To         *time.Time `json:"to"`
	Incomplete bool       `json:"incomplete,omitempty"`
	figuresJSON
	Machines    []figuresJSON    `json:"machines"`
	Output      []stepJSON       `json:"output"`
	Jobs        []jobJSON        `json:"jobs"`
	Cycles      []cycleJSON      `json:"cycles"`
	Changeovers []changeoverJSON `json:"changeovers"`
	Stops       lossJSON         `json:"stops"`
	Causes      []lossJSON       `json:"causes"`
	Entries     []entryJSON      `json:"entries"`
}

type stepJSON struct {
	From   *time.Time `json:"from"`
	To     *time.Time `json:"to"`
	Panels int        `json:"panels"`
	Target *float64   `json:"target"`
}

type targetJSON struct {
	Ideal   *float64 `json:"ideal_seconds,omitempty"`
	PerHour *float64 `json:"per_hour,omitempty"`
}

type jobJSON struct {
	Program string     `json:"program"`
	Panels  int        `json:"panels"`
	Boards  int        `json:"boards"`
	Ideal   *float64   `json:"ideal_seconds"`
	PerHour *float64   `json:"per_hour"`
	Set     targetJSON `json:"set"`
}

func toJobJSON(j shift.Job) jobJSON {
	return jobJSON{j.Program, j.Panels, j.Boards, orNull(j.Ideal.Seconds()), orNull(j.PerHour), targetJSON{orNull(j.Set.Ideal.Seconds()), orNull(j.Set.PerHour)}}
}

type cycleJSON struct {
	Machine plant.MachineID `json:"machine"`
	Module  string          `json:"module"`
	Seconds *float64        `json:"seconds"`
}

type changeoverJSON struct {
	Old     string     `json:"old"`
	New     string     `json:"new"`
	From    *time.Time `json:"from"`
	To      *time.Time `json:"to"`
	Seconds float64    `json:"seconds"`
}

type lossJSON struct {
	Cause   string   `json:"cause"`
	Count   int      `json:"count"`
	Seconds float64  `json:"seconds"`
	MTBF    *float64 `json:"mtbf_seconds"`
	MTTR    *float64 `json:"mttr_seconds"`
}

func toLossJSON(l shift.Loss) lossJSON {
	return lossJSON{l.Name, l.Count, l.Lost.Seconds(), known(l.MTBF.Seconds(), l.Count > 0), known(l.MTTR.Seconds(), l.Count > 0)}
}

type entryJSON struct {
	At    *time.Time `json:"at,omitempty"`
	Scrap *int       `json:"scrap,omitempty"`
	Text  string     `json:"text,omitempty"`
	User  string     `json:"user,omitempty"`
}

func (s *server) plan(c call) (plant.LinePlan, error) {
	plan, found := s.Floor.Layout().Plan(c.id())
	if !found {
		return plan, plant.ErrNotFound
	}
	return plan, nil
}

func (s *server) reportOf(c call) (floor.Report, error) {
	plan, err := s.plan(c)
	if err != nil {
		return floor.Report{}, err
	}
	of, err := s.Floor.ParseShift(plan.ID, c.URL.Query().Get("from"), c.URL.Query().Get("to"))
	if err != nil {
		return floor.Report{}, err
	}
	return s.Floor.Report(c.Context(), plan, of)
}

func (s *server) report(c call) error {
	r, err := s.reportOf(c)
	if err != nil {
		return err
	}
	of := r.Shift.Period
	return respond(c, http.StatusOK, reportJSON{
		Line: r.ID, Shift: r.Shift.Name, From: instant(of.From), To: instant(of.To), Incomplete: r.Incomplete, figuresJSON: toFiguresJSON(r.Figures, of),
		Machines: each(r.PerMachine, func(f shift.Figures) figuresJSON { return toFiguresJSON(f, of) }),
		Output: each(r.Steps, func(x shift.Step) stepJSON {
			return stepJSON{instant(x.From), instant(x.To), x.Panels, known(x.Target, r.HasTarget)}
		}),
		Jobs: each(r.Jobs, toJobJSON),
		Cycles: each(r.Stations, func(x shift.Station) cycleJSON {
			return cycleJSON{x.Machine.ID, x.Module.ID, orNull(x.Cycle.Seconds())}
		}),
		Changeovers: each(r.Changeovers, func(x floor.Changeover) changeoverJSON {
			return changeoverJSON{x.Old, x.New, instant(x.From), instant(x.To), x.Took.Seconds()}
		}),
		Stops: toLossJSON(r.Losses.Total), Causes: each(r.Losses.Causes, toLossJSON),
		Entries: each(r.Entries, func(e plant.ShiftEntry) entryJSON { return entryJSON{instant(e.At), e.Scrap, e.Text, e.User} }),
	})
}

type stopJSON struct {
	ID      int64           `json:"id"`
	Machine plant.MachineID `json:"machine"`
	Module  string          `json:"module"`
	State   plant.State     `json:"state"`
	From    *time.Time      `json:"from"`
	To      *time.Time      `json:"to"`
	Seconds float64         `json:"seconds"`
	Cause   string          `json:"cause"`
	explanationJSON
}

type explanationJSON struct {
	Reason string `json:"reason"`
	Note   string `json:"note"`
}

func (s *server) stops(c call) error {
	r, err := s.reportOf(c)
	if err != nil {
		return err
	}
	return present(c, r.Losses.Stops, func(x shift.CostedStop) stopJSON {
		return stopJSON{x.ID, x.Machine, x.Module, x.State, instant(x.From), instant(x.To), x.Length.Seconds(), x.Cause, explanationJSON{x.Reason, x.Note}}
	})
}

func (s *server) explainStop(c call, j explanationJSON) error {
	return s.Floor.ExplainStop(c.Context(), c.numericID(), j.Reason, j.Note, c.actor.Name)
}

func (s *server) enter(c call, j entryJSON) error {
	plan, err := s.plan(c)
	if err != nil {
		return err
	}
	return s.Floor.Enter(c.Context(), plan, plant.ShiftEntry{At: *cmp.Or(j.At, new(time.Now())), Scrap: j.Scrap, Text: j.Text, User: c.actor.Name})
}

func (s *server) jobs(c call) error {
	plan, err := s.plan(c)
	if err != nil {
		return err
	}
	jobs, err := s.Floor.Jobs(c.Context(), plan)
	if err != nil {
		return err
	}
	return present(c, jobs, toJobJSON)
}

func (s *server) setTarget(c call, j targetJSON) error {
	plan, err := s.plan(c)
	target := plant.JobTarget{Ideal: time.Duration(min(max(*cmp.Or(j.Ideal, new(0.0)), -1), 1e6) * float64(time.Second)), PerHour: *cmp.Or(j.PerHour, new(0.0))}
	if err = cmp.Or(err, target.Check(c.param("program"))); err != nil {
		return err
	}
	return s.Store.SetJobTarget(c.Context(), plan.ID, c.param("program"), target, c.actor.Name)
}
