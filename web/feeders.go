package web

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/material"
	"linewatch/internal/plant"
	"linewatch/templates"
)

func (s *server) feeders(v *view, m plant.Machine) (templ.Component, error) {
	query := v.query
	slots := v.region("slots", watch(m, plant.SubjectSlots|plant.SubjectUsage, 500*time.Millisecond), func(ctx context.Context) (templ.Component, error) {
		slots, err := s.Floor.Slots(ctx, m.ID)
		if module := query.Get("module"); module != "" {
			slots = slices.DeleteFunc(slots, func(slot plant.Slot) bool { return slot.Module != module })
		}
		return templates.Slots(slots, query), err
	})
	modules := []templates.Option{{Label: "All modules"}}
	for _, module := range m.Modules {
		if module.ID != plant.WholeMachine {
			modules = append(modules, templates.Option{Value: module.ID, Label: "Module " + module.ID})
		}
	}
	var forms []templ.Component
	if form, ok := s.blankForm(v, m, "slot-status", "status", query.Get("status"), "minutes", query.Get("minutes")); ok {
		forms = append(forms, form)
	}
	if form, ok := s.blankForm(v, m, "refill"); ok {
		forms = append(forms, templates.Folded("Report a splice or a new tray", form))
	}
	selection, err := s.chosenSlots(v.request, m)
	return templates.Feeders(query, modules, slots, selection, forms...), err
}

func (s *server) chosenSlots(r *http.Request, m plant.Machine) (_ templ.Component, err error) {
	var slots []plant.Slot
	var forecasts []plant.Forecast
	if chosen := r.Form["slot"]; len(chosen) > 0 {
		slots, err = s.Floor.Slots(r.Context(), m.ID)
		forecasts = material.Forecasts(m, slots, time.Now())
		slots = slices.DeleteFunc(slots, func(slot plant.Slot) bool { return !slices.Contains(chosen, templates.SlotKey(slot)) })
	}
	return templates.Selection(templates.MachineURL(m.ID), slots, forecasts), err
}

func (s *server) selection(w http.ResponseWriter, r *http.Request) error {
	m, err := s.machineOf(r)
	if err != nil {
		return err
	}
	selection, err := s.chosenSlots(r, m)
	if err != nil {
		return err
	}
	return render(w, r, http.StatusOK, selection)
}
