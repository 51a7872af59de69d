package gem

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/plant"
)

// Send implements link.Sender. What it sends besides the command only asks.
func (s *session) Send(ctx context.Context, order plant.Order) plant.Outcome {
	r, err := s.encode(order.Command, *s.identity.Load())
	if err != nil {
		return plant.Outcome{Status: plant.NotSent, Detail: err.Error()}
	}
	switch c := order.Command.(type) {
	case plant.FetchRecipe:
		_, err := s.readRecipe(ctx, c.Name, func(recipe plant.Recipe) []plant.Event {
			return []plant.Event{plant.RecipeOffered{Origin: s.whole(), Recipe: recipe, Order: order.ID}, plant.RecipeAgreed{Origin: s.whole(), Recipe: recipe}}
		})
		return s.finished(err, "It is the library's latest version.")
	case plant.ListRecipes:
		return s.finished(s.refreshRecipes(ctx, ""), "The machine's recipes were read.")
	case plant.SetClock:
		like, _ := s.readClock(ctx) // without an answer, the usual form is as good a try as any
		r.body = secs2.A(formatClock(time.Now().In(s.Zone), like))
	case plant.SendRecipe:
		// A tool that does not know the inquiry may still take the recipe.
		err := s.askOK(ctx, kind{7, 1}, secs2.L(secs2.A(c.Name), secs2.U4(r.body.EncodedLen())))
		var denied denial
		if errors.As(err, &denied) && denied.code != 1 || errors.Is(err, errAborted) {
			return s.finished(err, "")
		} else if errors.Is(err, errNoReply) || errors.Is(err, errDropped) {
			return plant.Outcome{Status: plant.NotSent, Detail: "The machine did not answer whether a recipe may be sent."}
		}
	}
	return s.deliver(ctx, order, r)
}

// deliver sends the command itself, and reads back what it should have changed.
func (s *session) deliver(ctx context.Context, order plant.Order, r request) plant.Outcome {
	r.meaning = func(reply message) ([]plant.Event, error) {
		if s.judge(reply).Status != plant.Accepted {
			return nil, nil
		}
		return s.effects(order), nil
	}
	r.late = func(reply message) ([]plant.Event, error) {
		outcome := s.judge(reply)
		outcome.Detail += " The answer came late."
		return []plant.Event{plant.CommandAnswered{Order: order.ID, Outcome: outcome}}, nil
	}
	reply, err := s.ask(ctx, r)
	if err != nil {
		return s.finished(err, "")
	}
	outcome := s.judge(reply)
	if outcome.Status != plant.Accepted {
		return outcome
	}
	v, _ := s.profile.verdictOf(reply)
	confirmed, err := s.readBack(ctx, order.Command, v.finishesLater())
	if outcome.Detail = strings.TrimSpace(outcome.Detail + " " + confirmed); err != nil {
		outcome.Caveat = "Not confirmed: " + err.Error() + "."
	}
	return outcome
}

// finished is the outcome of a request that ended with err, or else with detail.
func (s *session) finished(err error, detail string) plant.Outcome {
	var denied denial
	var refused refusal
	switch {
	case err == nil:
		return plant.Outcome{Status: plant.Accepted, Detail: detail}
	case errors.Is(err, errNotSent):
		return plant.Outcome{Status: plant.NotSent, Detail: "The link had dropped."}
	case errors.Is(err, errAborted):
		s.later(chore{what: readStatus})
		return plant.Outcome{Status: plant.Rejected, Detail: "The machine aborted the request, as it does while it is off-line."}
	case errors.Is(err, errNoSuchRecipe):
		return plant.Outcome{Status: plant.Rejected, Detail: "The machine has no recipe of that name."}
	case errors.As(err, &denied), errors.As(err, &refused):
		return plant.Outcome{Status: plant.Rejected, Detail: "The machine answered " + err.Error() + "."}
	default:
		return plant.Outcome{Status: plant.Unanswered, Detail: "Check at the machine: " + err.Error() + "."}
	}
}

func (v verdict) finishesLater() bool {
	return v.name == "HCACK" && v.code == 4 || v.name == "ACKC7" && v.code == 6
}

func (v verdict) accepts() bool {
	alreadySo := v.name == "HCACK" && v.code == 5 || v.name == "ONLACK" && v.code == 2
	return v.code == 0 || v.finishesLater() || alreadySo
}

// judge puts a reply into words: its acknowledge code or, for a query, the start of its content.
func (d *driver) judge(reply message) plant.Outcome {
	v, ok := d.profile.verdictOf(reply)
	switch {
	case v.name == "":
		content := strings.Join(strings.Fields(reply.sml(d.Charset)), " ")
		if short := fmt.Sprintf("%.300s", content); short != content {
			content = short + "… The whole answer is in the link's traffic."
		}
		return plant.Outcome{Status: plant.Accepted, Detail: content}
	case !ok:
		return plant.Outcome{Status: plant.Unanswered, Detail: "Check at the machine: its answer has no " + v.name + "."}
	}
	outcome := plant.Outcome{Status: plant.Rejected, Detail: "The machine answered " + v.String() + "."}
	if v.accepts() {
		outcome.Status = plant.Accepted
	}
	if v.name == "HCACK" {
		for _, refused := range reply.body.at(1).list() {
			if code, _ := refused.at(1).whole(); code != 0 {
				outcome.Detail += fmt.Sprintf(" %s: CPACK %d, %s.", refused.at(0).text(d.Charset), code, cmp.Or(cpack[code], "not listed"))
			}
		}
	}
	return outcome
}

// effects are what an accepted command has done, as far as its acknowledgement tells.
func (s *session) effects(order plant.Order) (events []plant.Event) {
	switch c := order.Command.(type) {
	case plant.ShowMessage:
		events = append(events, plant.MessageShown{Origin: s.whole(), Order: order.ID, Text: c.Text, Replaces: true})
	case plant.SendRecipe:
		recipe, _ := s.profile.recipe.Settle(c.Name, c.Parameters) // it was encoded
		events = append(events, plant.RecipeAgreed{Origin: s.whole(), Recipe: recipe})
	case plant.DeleteRecipes:
		for _, name := range c.Names {
			events = append(events, plant.RecipeTouched{Origin: s.whole(), Family: s.profile.recipe.Family, Name: name, Gone: true, ByHost: true})
		}
	case plant.SetControl:
		if c.State == string(plant.Offline) {
			return s.wentOffline()
		}
	}
	return events
}

// readBack looks a few times, as a tool may acknowledge first and act afterwards.
func (s *session) readBack(ctx context.Context, c plant.Command, slow bool) (confirmed string, err error) {
	pauses := []time.Duration{0, 200 * time.Millisecond, time.Second}
	if slow {
		pauses = append(pauses, 3*time.Second, 6*time.Second)
	}
	for _, pause := range pauses {
		select {
		case <-s.life.Done():
			return "", errDropped
		case <-time.After(pause):
		}
		if confirmed, err = s.confirm(ctx, c); !errors.As(err, new(mismatch)) {
			break
		}
	}
	return confirmed, err
}

// mismatch is a value that reads back as something else.
type mismatch struct{ name, got, want string }

func (m mismatch) Error() string {
	return fmt.Sprintf("%s reads back as %.80q, not %.80q", m.name, m.got, m.want)
}

func (s *session) confirm(ctx context.Context, command plant.Command) (string, error) {
	switch c := command.(type) {
	case plant.RemoteCommand:
		return s.confirmRemoteCommand(ctx, c)
	case plant.SetControl:
		if c.State != string(plant.Offline) {
			_, err := s.readStatus(ctx)
			return "", err
		}
	case plant.SetClock:
		now, err := s.readClock(ctx)
		if clock, _ := parseClock(now, s.Zone); err == nil && time.Since(clock).Abs() > time.Minute {
			err = mismatch{"the clock", now, formatClock(time.Now().In(s.Zone), now)}
		}
		return "", err
	case plant.SetConstants:
		values, err := s.readConstants(ctx)
		want, _ := plant.Settle("", s.abilities.Constants, c.Values)
		return compare(want, func(name string) string { return plant.FindValue(values, name).Text }, err)
	case plant.SendRecipe:
		got, err := s.readRecipe(ctx, c.Name, nil)
		want, _ := s.profile.recipe.Settle(c.Name, c.Parameters)
		if _, err := compare(want.Settings, func(name string) string { return plant.Values(got.Settings)[name] }, err); err != nil {
			return "", err
		}
		return "Read back: the same.", nil
	case plant.DeleteRecipes:
		left, err := s.listRecipes(ctx)
		if i := slices.IndexFunc(c.Names, func(name string) bool { return slices.Contains(left, name) }); err == nil && i >= 0 {
			err = mismatch{c.Names[i], "present", "deleted"}
		}
		return "", err
	}
	return "", nil
}

func (s *session) confirmRemoteCommand(ctx context.Context, c plant.RemoteCommand) (string, error) {
	readings, err := s.readStatus(ctx)
	var want []plant.Setting
	got := map[string]string{}
	for _, p := range s.profile.command(c.Name).parameters {
		if sent, invalid := p.Check(c.Parameters[p.Name]); invalid == nil && p.confirms != nil {
			value, _ := readings.find(p.confirms)
			want, got[p.Label] = append(want, plant.Setting{Name: p.Label, Value: sent}), s.usual(p, value)
		}
	}
	return compare(want, func(name string) string { return got[name] }, err)
}

// compare says in a sentence what was read back, unless reading failed with err or something differs.
func compare(want []plant.Setting, got func(name string) string, err error) (string, error) {
	if err != nil || len(want) == 0 {
		return "", err
	}
	parts := make([]string, len(want))
	for i, s := range want {
		if parts[i] = s.Name + " " + s.Value; got(s.Name) != s.Value {
			return "", mismatch{s.Name, got(s.Name), s.Value}
		}
	}
	return "Read back: " + strings.Join(parts, ", ") + ".", nil
}
