package web

import (
	"net/http"
	"time"

	"linewatch/internal/plant"
	"linewatch/templates"
)

func (s *server) targets(form templates.Form) builder {
	return func(v *view) error {
		plan, err := s.planOf(v.request)
		if err != nil {
			return err
		}
		jobs, err := s.Floor.Jobs(v.request.Context(), plan)
		v.title, v.section, v.content = "Targets", reportsPath, templates.TargetsPage(plan, jobs, form, v.may(plant.Supervisor))
		return err
	}
}

func (s *server) setTarget(w http.ResponseWriter, r *http.Request) error {
	plan, err := s.planOf(r)
	if err != nil {
		return err
	}
	in := &input{Values: r.PostForm}
	program := in.Get("program")
	if !in.Has("known") {
		program = in.required("program")
	}
	target := plant.JobTarget{Ideal: time.Duration(in.decimal("ideal_seconds") * float64(time.Second)).Round(time.Millisecond), PerHour: in.decimal("per_hour")}
	if err = in.bad.Err(); err == nil {
		err = target.Check(program)
	}
	if err == nil {
		err = s.Store.SetJobTarget(r.Context(), plan.ID, program, target, actorOf(r).Name)
	}
	return s.settle(w, r, err, r.URL.Path, s.targets)
}
