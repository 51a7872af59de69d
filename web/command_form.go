package web

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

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
	stops   func(*input) bool // it needs confirming for this input only; may be nil
	// effect is said in the confirmation, after the command's own words. It may be nil.
	effect  func(plant.Machine, plant.Command) string
	uploads bool            // it has a file
	needs   []plant.Control // the control states in which the machine takes it; nil for any on-line one
	empties bool            // once sent
	// fields gives the input for an argument that is called differently, by the argument's first or last part.
	fields map[string]string
	// options loads what a list in the form offers. It may be nil.
	options func(context.Context, *server, plant.Machine) ([]templates.Option, error)
	parse   func(*input) []plant.Command
	// fit refuses a command that contradicts what is known of the machine. It may be nil.
	fit  func(context.Context, *server, plant.Machine, plant.Command) error
	show func(templates.CommandForm) templ.Component
}

// formFor returns a form by its name, if the machine takes its command.
func formFor(m plant.Machine, name string) (commandForm, bool) {
	for i, action := range m.Abilities.Actions {
		if name == actionName(i) && !m.Abilities.ModuleActions {
			return actionForm(action), true
		}
	}
	for _, forms := range []map[string]commandForm{slotForms, controlForms, recipeForms, terminalForms, lotForms} {
		if form, ok := forms[name]; ok {
			if slices.Contains(m.Abilities.RemoteOnly, form.kind) {
				form.needs = []plant.Control{plant.Remote}
			}
			return form, m.Abilities.Can(form.kind)
		}
	}
	return commandForm{}, false
}

// obstacle says why the machine would not take the command now, or "".
func (f commandForm) obstacle(m plant.Machine) string {
	switch {
	case !m.Connected:
		return "The link to " + m.Name + " is down."
	case m.Control == plant.Offline && f.kind != plant.KindControlState:
		return m.Name + " is off-line."
	case m.Control != "" && f.needs != nil && !slices.Contains(f.needs, m.Control):
		return fmt.Sprintf("%s is in %s mode, and takes this only in %s mode.", m.Name, m.Control, f.needs[0])
	default:
		return ""
	}
}

// draw loads the form's options when it is rendered.
func (s *server) draw(form commandForm, state templates.CommandForm) templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) (err error) {
		if form.options != nil {
			if state.Options, err = form.options(ctx, s, state.Machine); err != nil {
				return err
			}
		}
		return form.show(state).Render(ctx, w)
	})
}

// blankForm returns a form as it first appears. preset is pairs of field and value.
func (s *server) blankForm(v *view, m plant.Machine, name string, preset ...string) (templ.Component, bool) {
	form, ok := formFor(m, name)
	if !ok {
		return nil, false
	}
	state := s.formState(v, m, name, form)
	state.Values = url.Values{}
	for pair := range slices.Chunk(preset, 2) {
		state.Values.Set(pair[0], pair[1])
	}
	return s.draw(form, state), true
}

func (s *server) formState(v *view, m plant.Machine, name string, form commandForm) templates.CommandForm {
	role := form.kind.Role()
	submit := v.regionFor(role, name+"-submit", watch(m, plant.SubjectLinks|plant.SubjectStates, time.Second/2), func(ctx context.Context, allowed bool) (templ.Component, error) {
		now, err := s.Floor.Machine(ctx, m.ID)
		return templates.SubmitButton(form.button, cmp.Or(templates.NeedsRole(role, allowed), form.obstacle(now))), err
	})
	return templates.CommandForm{
		Form:   templates.Form{ID: name},
		Action: templates.MachineURL(m.ID) + "/commands/" + name, Machine: m,
		Key: rand.Text(), Allowed: v.may(role), Submit: submit, Uploads: form.uploads,
	}
}

func (s *server) postCommand(w http.ResponseWriter, r *http.Request) error {
	m, err := s.machineOf(r)
	if err != nil {
		return err
	}
	name := chi.URLParam(r, "form")
	form, ok := formFor(m, name)
	if !ok {
		return plant.ErrNotFound
	}
	v := s.newView(r)
	state, status := s.formState(v, m, name, form), http.StatusOK
	in := &input{machine: m}
	if form.kind == plant.KindSetConstants {
		if in.constants, err = s.constants(r.Context(), m); err != nil {
			return err
		}
	}
	if form.kind == plant.KindPartsRefill {
		in.reel, _ = s.Store.Reel(r.Context(), strings.TrimSpace(r.PostFormValue("reel"))) // else it is typed in whole
	}
	if form.uploads {
		in.file, err = uploadedText(r)
	}
	if state.Values, in.Values = r.PostForm, r.PostForm; err == nil && !r.PostForm.Has("cancel") {
		err = s.advance(v, form, in, &state)
	}
	if invalid := (plant.Invalid{}); errors.As(err, &invalid) {
		form.mark(&state, invalid)
		status = http.StatusUnprocessableEntity
	} else if err != nil {
		return err
	}
	return render(w, r, status, s.draw(form, state))
}

// advance takes a posted form one step: to its confirmation, or out to the machine.
func (s *server) advance(v *view, form commandForm, in *input, state *templates.CommandForm) error {
	ctx := v.request.Context()
	commands := form.parse(in)
	if err := in.bad.Err(); err != nil {
		return err
	}
	requests, effects := make([]command.Request, len(commands)), make([]string, len(commands))
	for i, c := range commands {
		requests[i] = command.Request{Actor: v.actor, Machine: state.Machine.ID, Command: c}
		if key := in.Get("key"); key != "" {
			requests[i].Key = fmt.Sprint(key, "/", i)
		}
		order, err := s.Desk.Check(ctx, requests[i])
		if err != nil {
			return err
		}
		if effects[i] = order.Command.Effect(); form.effect != nil {
			effects[i] = strings.TrimSpace(effects[i] + " " + form.effect(state.Machine, c))
		}
		if form.fit != nil {
			if err := form.fit(ctx, s, state.Machine, c); err != nil {
				return err
			}
		}
	}
	// If the form has changed since it was reviewed, it is reviewed again.
	reviewed := fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(effects, "\n"))))
	if (form.confirm || form.stops != nil && form.stops(in)) && in.Get("confirmed") != reviewed {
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
	if form.empties {
		state.Values = nil
	}
	return nil
}

// mark puts each refusal at its input, or below the form if it has none.
func (f commandForm) mark(state *templates.CommandForm, invalid plant.Invalid) {
	for _, e := range invalid {
		first, _, _ := strings.Cut(e.Field, ".")
		argument := e.Field[strings.LastIndexByte(e.Field, '.')+1:]
		if field := cmp.Or(f.fields[argument], f.fields[first]); field != "" {
			state.Errors.Add(field, "%s", e.Reason)
		} else if state.Values.Has(e.Field) && e.Field != "key" {
			state.Errors = append(state.Errors, e)
		} else if problem := argument + ": " + e.Reason; !slices.Contains(state.Problems, problem) {
			state.Problems = append(state.Problems, problem)
		}
	}
}
