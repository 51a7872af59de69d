package web

import (
	"context"
	"fmt"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

func (s *server) commands(v *view) error {
	machines, err := s.machineOptions(v)
	if err != nil {
		return err
	}
	query := v.query
	filter := plant.CommandFilter{Machine: plant.MachineID(query.Get("machine")), Status: plant.CommandStatus(query.Get("status")), Page: v.paging()}
	list := v.region("commands", live.Fragment{Subjects: plant.SubjectCommands}, func(ctx context.Context) (templ.Component, error) {
		commands, next, err := s.Store.Commands(ctx, filter)
		return templates.CommandList(commands, query, next), err
	})
	v.title, v.section, v.content = "Commands", "/commands", templates.CommandsPage(query, machines, list)
	return nil
}

func (s *server) command(v *view) error {
	c, err := s.Store.Command(v.request.Context(), numericID(v.request))
	v.title, v.section, v.content = fmt.Sprint("Command ", c.ID), "/commands", templates.CommandPage(c, s.outcomeRegion(v, c.ID))
	return err
}

// outcome is not a page: it is the socket behind an outcome that a form shows in place.
func (s *server) outcome(v *view) error {
	c, err := s.Store.Command(v.request.Context(), numericID(v.request))
	v.content = s.outcomeRegion(v, c.ID)
	v.frame = func(_ templates.Frame, content templ.Component) templ.Component { return content }
	return err
}

func (s *server) outcomeRegion(v *view, id int64) templ.Component {
	f := live.Fragment{Key: "outcome", Subjects: plant.SubjectCommands}
	return v.region(fmt.Sprint("outcome-", id), f, func(ctx context.Context) (templ.Component, error) {
		c, err := s.Store.Command(ctx, id)
		return templates.Outcome(c), err
	})
}

func (s *server) liveOutcome(v *view, id int64) templ.Component {
	return templates.LiveOutcome(fmt.Sprint("sent-", id), fmt.Sprint(socketPrefix, "/outcomes/", id), s.outcomeRegion(v, id))
}
