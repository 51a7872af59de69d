// Package escalate calls webhooks about what nobody has seen to: an alarm that stays
// unacknowledged, a link that stays down, a reel that is about to run out.
package escalate

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"linewatch/internal/floor"
	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

// Hook is a configured webhook. A time of 0 switches its kind of call off.
type Hook struct {
	Name, URL  string
	Token      string   // sent as a bearer token
	Lines      []string // none for all
	AlarmAfter time.Duration
	LinkAfter  time.Duration
	PartsAhead time.Duration
}

// call is the JSON that a hook gets. Chat tools show its text.
type call struct {
	ID      string          `json:"id"`
	Kind    string          `json:"kind"`
	Text    string          `json:"text"`
	At      time.Time       `json:"at"`
	Line    string          `json:"line"`
	Link    string          `json:"link"`
	Machine plant.MachineID `json:"machine,omitempty"`
	Module  string          `json:"module,omitempty"`
	Alarm   int64           `json:"alarm,omitempty"`
	Code    string          `json:"code,omitempty"`
	Slot    int             `json:"slot,omitempty"`
	Part    string          `json:"part,omitempty"`
}

// Watch serves one hook until ctx ends.
type Watch struct {
	Hook
	Floor *floor.Floor
	Store *store.Store
	Log   *slog.Logger
}

// Run looks often enough for the shortest of the hook's times, and at least every 5 seconds.
func (w Watch) Run(ctx context.Context) {
	period := 5 * time.Second
	for _, d := range []time.Duration{w.AlarmAfter, w.LinkAfter} {
		if d > 0 {
			period = min(period, d/2)
		}
	}
	told := false
	link.Every(ctx, period, func() {
		if trouble := w.Store.Trouble(); trouble != nil {
			told = told || w.tellOfStore(ctx, trouble)
			return
		}
		told = false
		if err := errors.Join(w.queue(ctx), w.deliver(ctx)); err != nil && ctx.Err() == nil {
			w.Log.Error("escalation is held up", "webhook", w.Name, "reason", err)
		}
	})
}

// tellOfStore calls from memory, since nothing can be queued.
func (w Watch) tellOfStore(ctx context.Context, trouble error) bool {
	now := time.Now().UTC().Truncate(time.Millisecond)
	c := call{ID: fmt.Sprint("store-", now.UnixMilli()), Kind: "store", At: now, Text: "Linewatch cannot write, so nothing is being recorded: " + trouble.Error() + "."}
	body, _ := json.Marshal(c) // it always marshals
	return w.post(ctx, plant.Escalation{Key: c.ID, Body: string(body)}) == nil
}

func (w Watch) queue(ctx context.Context) error {
	machines, err := w.Floor.Machines(ctx)
	machines = slices.DeleteFunc(machines, func(m plant.Machine) bool { return !w.serves(m.Line) })
	for _, look := range []func(context.Context, []plant.Machine) ([]call, error){w.alarms, w.links, w.parts} {
		var calls []call
		if err == nil {
			calls, err = look(ctx, machines)
		}
		for _, c := range calls {
			plan, _ := w.Floor.Layout().Plan(c.Line)
			c.At, c.Text = time.Now().UTC().Truncate(time.Millisecond), strings.TrimPrefix(plan.Name+": "+c.Text, ": ")
			body, _ := json.Marshal(c) // it always marshals
			err = errors.Join(err, w.Store.Escalate(ctx, plant.Escalation{Hook: w.Name, Key: c.ID, Text: c.Text, Body: string(body), CreatedAt: c.At}))
		}
	}
	return err
}

func (h Hook) serves(line string) bool { return len(h.Lines) == 0 || slices.Contains(h.Lines, line) }

// alarms tells of a chattering alarm once, timed from its first occurrence that nobody has acknowledged.
func (w Watch) alarms(ctx context.Context, machines []plant.Machine) (calls []call, err error) {
	if w.AlarmAfter == 0 {
		return nil, nil
	}
	machines = append(slices.Clip(machines), plant.Machine{ID: plant.SystemID})
	ids := plant.Line{Machines: machines}.MachineIDs()
	alarms, _, err := w.Store.Alarms(ctx, plant.AlarmFilter{Active: new(true), Unacknowledged: true, Unshelved: true, Machines: ids, Page: plant.Page{Limit: 1000}})
	for _, a := range slices.Backward(alarms) {
		if age := time.Since(a.PendingSince); age >= w.AlarmAfter && a.Severity != plant.SeverityInfo {
			text := fmt.Sprintf("%s has had alarm %s for %s, and nobody has acknowledged it.", plant.PlaceName(a.MachineName, a.ModuleTitle), strings.TrimSpace(a.Code+" "+a.Text), plant.Spell(age))
			if a.Unconfirmed {
				text += " It is unconfirmed since a gap in the link."
			}
			calls = append(calls, call{ID: fmt.Sprintf("alarm-%s-%d-%x", a.Machine, a.PendingSince.UnixMilli(), a.Module+" "+a.Code+" "+a.SubCode), Kind: "alarm", Text: text,
				Line: machines[slices.Index(ids, a.Machine)].Line, Link: a.Machine.Link(), Machine: a.Machine, Module: a.Module, Alarm: a.ID, Code: a.Code})
		}
	}
	return calls, err
}

// links names an outage by the last message before it, so that a restart does not tell of it again.
func (w Watch) links(ctx context.Context, _ []plant.Machine) (calls []call, err error) {
	for _, l := range w.Floor.Health() {
		if w.LinkAfter == 0 || l.Connected || time.Since(l.Since) < w.LinkAfter || !w.serves(l.Line) {
			continue
		}
		counts, err := w.Store.LinkCounts(ctx, l.ID)
		if err != nil {
			return nil, err
		}
		calls = append(calls, call{ID: fmt.Sprint("link-", l.ID, "-", counts.LastHeard.UnixMilli()), Kind: "link_down", Line: l.Line, Link: l.ID,
			Text: fmt.Sprintf("link %s has been down for %s: %s.", l.ID, plant.Spell(time.Since(l.Since)), l.Reason)})
	}
	return calls, nil
}

func (w Watch) parts(ctx context.Context, machines []plant.Machine) (calls []call, err error) {
	for i := 0; w.PartsAhead > 0 && err == nil && i < len(machines); i++ {
		var forecasts []plant.Forecast
		forecasts, err = w.Floor.Forecasts(ctx, machines[i])
		for _, f := range forecasts {
			if f.Left < w.PartsAhead {
				calls = append(calls, call{ID: fmt.Sprintf("parts-%s-%s-%d-%d-%x", f.Machine, f.Module, f.Stage, f.Slot.Slot, cmp.Or(f.Reel, f.Since.String())+" "+f.NextReel), Kind: "parts_out",
					Line: machines[i].Line, Link: f.Machine.Link(), Machine: f.Machine, Module: f.Module, Slot: f.Slot.Slot, Part: f.Part,
					Text: fmt.Sprintf("%s slot %s runs out of %s in about %s.", plant.PlaceName(f.MachineName, f.Module), f.Number(), f.Part, plant.Spell(f.Left))})
			}
		}
	}
	return calls, err
}
