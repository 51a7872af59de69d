package api

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"github.com/go-chi/chi/v5"

	"linewatch/internal/material"
	"linewatch/internal/plant"
)

type machineJSON struct {
	ID         plant.MachineID     `json:"id"`
	Site       string              `json:"site,omitempty"`
	Line       string              `json:"line"`
	Link       string              `json:"link"`
	Name       string              `json:"name"`
	Connected  bool                `json:"connected"`
	State      plant.State         `json:"state"`
	Control    *plant.Control      `json:"control"`
	ClockDrift float64             `json:"clock_drift_seconds"`
	Commands   []plant.CommandKind `json:"commands"`
	Modules    []moduleJSON        `json:"modules"`
}

type moduleJSON struct {
	ID          string      `json:"id"`
	State       plant.State `json:"state"`
	Name        string      `json:"name"`
	Frame       string      `json:"frame"`
	NativeState string      `json:"native_state"`
	Since       *time.Time  `json:"since"`
	Program     string      `json:"program"`
	Lanes       []laneJSON  `json:"lanes"`
	Cycle       *float64    `json:"cycle_seconds"`
}

type laneJSON struct {
	Lane    int    `json:"lane"`
	Program string `json:"program"`
}

func toMachineJSON(m plant.Machine) machineJSON {
	return machineJSON{
		ID: m.ID, Site: siteOf(m.ID), Line: m.Line, Link: m.Link, Name: m.Name, Connected: m.Connected, State: m.Worst().State, Control: orNull(m.Control),
		ClockDrift: m.Drift.Seconds(), Commands: append([]plant.CommandKind{}, m.Abilities.Commands...),
		Modules: each(m.Modules, func(o plant.Module) moduleJSON {
			return moduleJSON{
				ID: o.ID, Name: o.Label, Frame: o.Frame, State: o.State, NativeState: o.Native, Since: instant(o.Since), Program: cmp.Or(o.Programs()...),
				Lanes: each(o.Lanes, func(l plant.Lane) laneJSON { return laneJSON{l.Number, l.Program} }), Cycle: orNull(o.Cycle.Seconds()),
			}
		}),
	}
}

func (s *server) machines(c call) error {
	machines, err := s.Floor.Machines(c.Context())
	if err != nil {
		return err
	}
	return present(c, machines, toMachineJSON)
}

func (s *server) machineOf(c call) (plant.Machine, error) {
	return s.Floor.Machine(c.Context(), plant.MachineID(chi.URLParam(c.Request, "id")))
}

func (s *server) machine(c call) error {
	m, err := s.machineOf(c)
	if err != nil {
		return err
	}
	return respond(c, http.StatusOK, toMachineJSON(m))
}

// ofMachine answers with a list that belongs to the machine in the address.
func ofMachine[T, J any](s *server, c call, read func(plant.Machine) ([]T, error), convert func(T) J) error {
	m, err := s.machineOf(c)
	if err != nil {
		return err
	}
	rows, err := read(m)
	if err != nil {
		return err
	}
	return present(c, rows, convert)
}

type slotJSON struct {
	Module      string           `json:"module"`
	Stage       int              `json:"stage"`
	Slot        int              `json:"slot"`
	Part        string           `json:"part"`
	JobParts    []string         `json:"job_parts"`
	Feeder      string           `json:"feeder"`
	Reel        string           `json:"reel"`
	Lot         string           `json:"lot"`
	Quantity    *int             `json:"quantity"`
	Status      plant.SlotStatus `json:"status"`
	Unconfirmed bool             `json:"unconfirmed"`
	Due         *time.Time       `json:"parts_out_at"`
	Picks       int              `json:"picks"`
	Misses      int              `json:"misses"`
	NextReel    string           `json:"next_reel"`
	RunsOutIn   *int             `json:"runs_out_in_seconds"`
	Finding     plant.Finding    `json:"finding"`
	Reason      string           `json:"reason"`
}

func (s *server) slots(c call) error {
	left := map[plant.Place]*int{}
	return ofMachine(s, c, func(m plant.Machine) ([]plant.Slot, error) {
		slots, err := s.Floor.Slots(c.Context(), m.ID)
		for _, f := range material.Forecasts(m, slots, time.Now()) {
			left[plant.Place{Module: f.Module, Position: f.Position}] = new(int(f.Left / time.Second))
		}
		return slots, err
	},
		func(s plant.Slot) slotJSON {
			return slotJSON{
				Module: s.Module, Stage: s.Stage, Slot: s.Slot, Part: s.Part, JobParts: s.JobParts, Feeder: s.Feeder, Reel: s.Reel,
				Lot: s.Lot, Quantity: s.Quantity, Status: s.Status, Unconfirmed: s.Unconfirmed, Due: instant(s.Due), Picks: s.Picks, Misses: s.Misses,
				NextReel: s.NextReel, RunsOutIn: left[plant.Place{Module: s.Module, Position: s.Position}], Finding: s.Verdict.Finding, Reason: s.Verdict.Reason,
			}
		})
}

type pickerJSON struct {
	Module  string `json:"module"`
	Place   string `json:"place"`
	ID      string `json:"id"`
	Model   string `json:"model"`
	Picks   int    `json:"picks"`
	Misses  int    `json:"misses"`
	Rejects *int   `json:"rejects"`
}

func (s *server) picks(c call) error {
	kind := plant.PickerKind(c.URL.Query().Get("by"))
	if !slices.Contains([]plant.PickerKind{plant.ByHead, plant.ByNozzle, plant.ByFeeder, plant.ByPart}, kind) {
		return plant.Refuse("by", "must be head, nozzle, feeder or part")
	}
	period, err := s.period(c, plant.Last(24*time.Hour))
	if err != nil {
		return err
	}
	return ofMachine(s, c, func(m plant.Machine) ([]plant.Picker, error) {
		return s.Store.Pickers(c.Context(), plant.PickFilter{Machines: []plant.MachineID{m.ID}, Kind: kind, Period: period})
	}, func(p plant.Picker) pickerJSON {
		j := pickerJSON{Module: p.Module, Place: p.Place, ID: p.Serial, Model: p.Model, Picks: p.Picks, Misses: p.Misses}
		if p.HasCauses() {
			j.Rejects = new(p.Rejects())
		}
		return j
	})
}
