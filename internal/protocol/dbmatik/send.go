package dbmatik

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"linewatch/internal/plant"
)

// sender is bound to one command channel, so that an order never goes out on a later one.
type sender struct {
	*session
	channel *commandChannel
}

// Send implements link.Sender. What it sends besides the command only reads.
func (s *sender) Send(ctx context.Context, order plant.Order) plant.Outcome {
	r, err := s.encode(order)
	switch {
	case err != nil:
		return plant.Outcome{Status: plant.NotSent, Detail: err.Error()}
	case r.command == getProducts:
		return judge(r.command, nil, s.readProducts(ctx, s.channel))
	case r.shown != nil:
		return judge(r.command, nil, s.channel.send(ctx, r))
	}
	response, err := s.channel.ask(ctx, r)
	outcome := judge(r.command, response, err)
	if outcome.Status == plant.Rejected {
		outcome.Detail += circumstances(order.Machine)
	}
	if err != nil {
		return outcome
	}
	switch c := order.Command.(type) {
	case plant.SendRecipe:
		if err := s.readBack(ctx, c); err != nil {
			outcome.Caveat = "Not confirmed: " + err.Error() + "."
		} else {
			outcome.Detail += " Read back: the same."
		}
	case plant.RenameRecipe:
		if _, err := s.channel.ask(ctx, s.fetch(c.NewName, order.ID)); err != nil {
			outcome.Caveat = "It is not in the library under its new name: " + err.Error() + "."
		}
	}
	return outcome
}

// circumstances helps with a refusal whose code the manual does not explain.
func circumstances(m plant.Machine) string {
	if m.Control != plant.Remote && m.Control != "" {
		return " It was " + strings.ToLower(m.NativeControl) + "."
	}
	if i := slices.IndexFunc(m.Modules, func(o plant.Module) bool { return o.ID == wholeLine && o.Native != "" }); i >= 0 {
		return fmt.Sprintf(" The line's state was %s, and its product %s.", m.Modules[i].Native, cmp.Or(append(m.Programs(), "not known")...))
	}
	return ""
}

func (s *sender) readBack(ctx context.Context, c plant.SendRecipe) error {
	response, err := s.channel.ask(ctx, productRequest(downloadProduct, c.Name))
	if err != nil {
		return err
	}
	sent, _ := products.SettleAny(c.Name, nil, c.Body) // both have been read once
	if held, _ := readProduct(response); !slices.Equal(sent.Settings, held.Settings) {
		return errors.New("the machine's copy differs from what was sent; its Recipes page shows how")
	}
	return nil
}

// judge puts the end of a request into words. response may be nil.
func judge(command name, response *node, err error) plant.Outcome {
	var byModule []string
	for _, m := range response.having(subResult) {
		verdict := "refused"
		if *cmp.Or(m.flag(subResult), new(false)) {
			verdict = "done"
		}
		byModule = append(byModule, cmp.Or(moduleNames[m.get(moduleID)], m.get(moduleID))+": "+verdict+".")
	}
	switch {
	case errors.As(err, new(refusal)):
		return plant.Outcome{Status: plant.Rejected, Detail: strings.Join(append([]string{"The machine refused: " + err.Error() + "."}, byModule...), " ")}
	case errors.Is(err, errNotSent), errors.Is(err, errBusy):
		return plant.Outcome{Status: plant.NotSent, Detail: "Not sent: " + err.Error() + "."}
	case err != nil:
		return plant.Outcome{Status: plant.Unanswered, Detail: "Sent, but " + err.Error() + "."}
	}
	detail := strings.Join(byModule, " ")
	switch command {
	case setMessage:
		detail = "The machine has taken it. The operator's answer follows here and under Messages."
	case uploadProduct:
		detail = map[string]string{"0": "Created.", "1": "Replaced."}[response.get(status)]
	case getLots, getUsers, getPresentUsers:
		var names []string
		for _, n := range response.having(lotName, userName) {
			names = append(names, cmp.Or(n.get(userName), n.get(lotName)))
		}
		detail = fmt.Sprintf("It has %.500s.", cmp.Or(strings.Join(names, ", "), "none"))
	case getVariables, getControlState, getLot:
		detail = fmt.Sprintf("%.500s", spell(response))
	}
	return plant.Outcome{Status: plant.Accepted, Detail: cmp.Or(detail, "Done.")}
}
