package web

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"linewatch/internal/command"
	"linewatch/internal/plant"
	"linewatch/templates"
)

// commandForm is one form that sends commands. All go the same way: parse,
// check, confirm in words, send, and show the outcome in place.
type commandForm struct {
	kind    plant.CommandKind
	button  string
	confirm bool              // the command can move or stop a machine
	fields  map[string]string // the form's input for each argument that can be refused
	parse   func(*input) []plant.Command
	// fit refuses a command that contradicts what is known of the machine. It may be nil.
	fit  func(context.Context, *server, plant.Machine, plant.Command) error
	show func(templates.CommandForm) templ.Component
}

// formFor returns a form by its name, if the machine takes its command.
func (s *server) formFor(m plant.Machine, name string) (commandForm, bool) {
	form, ok := slotForms[name]
	return form, ok && slices.Contains(s.Floor.Abilities(m.ID).Commands, form.kind)
}

// blankForm returns a form as it first appears. preset is pairs of field and value.
func (s *server) blankForm(v *view, m plant.Machine, name string, preset ...string) (templ.Component, bool) {
	form, ok := s.formFor(m, name)
	if !ok {
		return nil, false
	}
	state := s.formState(v, m, name, form)
	state.Values = url.Values{}
	for pair := range slices.Chunk(preset, 2) {
		state.Values.Set(pair[0], pair[1])
	}
	return form.show(state), true
}

func (s *server) formState(v *view, m plant.Machine, name string, form commandForm) templates.CommandForm {
	role := form.kind.Role()
	submit := v.regionFor(role, name+"-submit", watch(m, plant.SubjectLinks, 0), func(_ context.Context, allowed bool) (templ.Component, error) {
		obstacle := ""
		if !allowed {
			obstacle = fmt.Sprintf("Needs the %s role.", role)
		} else if !s.Floor.Runner(m.Link).Health().Connected {
			obstacle = "The link to " + m.Name + " is down."
		}
		return templates.SubmitButton(form.button, obstacle), nil
	})
	return templates.CommandForm{
		Form:   templates.Form{ID: name},
		Action: templates.MachineURL(m.ID) + "/commands/" + name, Machine: m,
		Key: rand.Text(), Allowed: v.actor.Role.Includes(role), Submit: submit,
	}
}

func (s *server) postCommand(w http.ResponseWriter, r *http.Request) error {
	m, err := s.machineOf(r)
	if err != nil {
		return err
	}
	name := chi.URLParam(r, "form")
	form, ok := s.formFor(m, name)
	if !ok {
		return plant.ErrNotFound
	}
	v := s.newView(r)
	state, status := s.formState(v, m, name, form), http.StatusOK
	state.Values = r.PostForm
	if !r.PostForm.Has("cancel") {
		err = s.advance(v, form, &state)
	}
	if invalid := (plant.Invalid{}); errors.As(err, &invalid) {
		form.mark(&state, invalid)
		status = http.StatusUnprocessableEntity
	} else if err != nil {
		return err
	}
	return render(w, r, status, form.show(state))
}

// advance takes a posted form one step: to its confirmation, or out to the machine.
func (s *server) advance(v *view, form commandForm, state *templates.CommandForm) error {
	ctx, in := v.request.Context(), &input{Values: state.Values}
	commands := form.parse(in)
	if err := in.bad.Err(); err != nil {
		return err
	}
	requests, effects := make([]command.Request, len(commands)), make([]string, len(commands))
	for i, c := range commands {
		requests[i], effects[i] = command.Request{Actor: v.actor, Machine: state.Machine.ID, Command: c}, c.Effect()
		if key := in.Get("key"); key != "" {
			requests[i].Key = fmt.Sprint(key, "/", i)
		}
		if _, err := s.Desk.Check(ctx, requests[i]); err != nil {
			return err
		}
		if form.fit != nil {
			if err := form.fit(ctx, s, state.Machine, c); err != nil {
				return err
			}
		}
	}
	// If the form has changed since it was reviewed, it is reviewed again.
	reviewed := fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(effects, "\n"))))
	if form.confirm && in.Get("confirmed") != reviewed {
		if state.Effects, state.Reviewed = effects, reviewed; in.Has("confirmed") {
			state.Problems = []string{"nothing was sent: the form had changed since its review"}
		}
		return nil
	}
	for _, request := range requests {
		record, err := s.Desk.Submit(ctx, request)
		if err != nil && len(state.Outcomes) > 0 {
			return plant.Refuse("the other commands", "%v", err) // those that went out must stay in sight
		} else if err != nil {
			return err
		}
		state.Outcomes = append(state.Outcomes, s.liveOutcome(v, record.ID))
	}
	return nil
}

// mark puts each refusal at its input, or below the form if it has none.
func (f commandForm) mark(state *templates.CommandForm, invalid plant.Invalid) {
	for _, e := range invalid {
		argument := e.Field[strings.LastIndexByte(e.Field, '.')+1:]
		if field, ok := f.fields[argument]; ok {
			state.Errors.Add(field, "%s", e.Reason)
		} else if problem := argument + ": " + e.Reason; !slices.Contains(state.Problems, problem) {
			state.Problems = append(state.Problems, problem)
		}
	}
}
