package dbmatik

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"linewatch/internal/plant"
)

const (
	// everything is the chore of reading all that a connection starts with. No product has this name.
	everything = ""
	// maxProductsRead is how many products are read unasked. The others are listed, and can be fetched.
	maxProductsRead = 200
)

// conduct asks what needs asking while a command channel lives. It only ever reads.
func (s *session) conduct(c *commandChannel) {
	s.later(everything)
	tick := time.NewTicker(s.samplePeriod)
	defer tick.Stop()
	complete := false
	for due := false; ; due = false {
		select {
		case <-c.life.Done():
			return
		case <-s.wake:
		case <-tick.C:
			due = true
		}
		ctx, giveUp := context.WithCancel(c.life)
		switch chores, ok := s.takeChores(giveUp); {
		case !ok:
		case slices.Contains(chores, everything), due && (!complete || s.offline.Load()):
			complete = s.readEverything(ctx, c)
		default:
			for _, changed := range chores {
				_, _ = c.ask(ctx, productRequest(downloadProduct, changed)) // it stays marked as not read
			}
			if due {
				s.poll(ctx, c)
			}
		}
		giveUp()
	}
}

// poll takes the variables for stale if they cannot be read.
func (s *session) poll(ctx context.Context, c *commandChannel) {
	if _, err := c.ask(ctx, s.variablesRequest()); err == nil {
		return
	}
	lost := plant.ValuesLost{Origin: s.whole()}
	for _, id := range s.polled {
		if v, ok := s.known.find(id); ok {
			lost.Names = append(lost.Names, v.name)
		}
	}
	s.port.Note(plant.Report{Events: []plant.Event{lost}})
}

func (d *driver) variablesRequest() *request {
	return &request{command: getVariables, body: []markup{d.variableList(d.polled...)}}
}

func productRequest(command name, named string) *request {
	return &request{command: command, body: []markup{group(product, field(productName, named))}}
}

func moduleList(ids []string) markup {
	var list []markup
	for _, id := range ids {
		list = append(list, group(module, moduleFields(id)))
	}
	return group(modules, list...)
}

func statesRequest(ids ...string) *request {
	if ids == nil {
		ids = slices.Sorted(maps.Keys(moduleNames))
	}
	return &request{command: getModuleStates, body: []markup{moduleList(ids)}}
}

// readEverything warns of what it cannot read, and goes on with the rest.
// It is false if that was one of the states, which are worth asking for again.
func (s *session) readEverything(ctx context.Context, c *commandChannel) (complete bool) {
	simple := func(r *request) func() error {
		return func() error { _, err := c.ask(ctx, r); return err }
	}
	var failed []string
	complete = true
	for _, step := range []struct {
		what  string
		again bool
		read  func() error
	}{
		{"control state", true, simple(&request{command: getControlState})},
		{"module states", true, func() error { return s.readStates(ctx, c) }},
		{"lots", false, simple(&request{command: getLots})},
		{"users", false, simple(&request{command: getUsers})},
		{"logged-in users", false, simple(&request{command: getPresentUsers})},
		{"variables", false, simple(s.variablesRequest())},
		{"products", false, func() error { return s.readProducts(ctx, c) }},
	} {
		if err := step.read(); s.offline.Load() || ctx.Err() != nil {
			return false
		} else if err != nil {
			complete = complete && !step.again
			failed = append(failed, fmt.Sprintf("its %s cannot be read (%v)", step.what, err))
		}
	}
	s.port.Warn(strings.Join(failed, "; "))
	return complete
}

// readStates asks module by module if the list is refused: a line may lack some.
func (s *session) readStates(ctx context.Context, c *commandChannel) error {
	_, err := c.ask(ctx, statesRequest())
	if !errors.As(err, new(refusal)) {
		return err
	}
	for _, id := range slices.Sorted(maps.Keys(moduleNames)) {
		if _, single := c.ask(ctx, statesRequest(id)); single == nil {
			err = nil
		} else if !errors.As(single, new(refusal)) {
			return single
		}
	}
	return err
}

func (s *session) readProducts(ctx context.Context, c *commandChannel) error {
	list, err := c.ask(ctx, &request{command: getProducts})
	if err != nil {
		return err
	}
	names := productNames(list)
	for _, named := range names[:min(len(names), maxProductsRead)] {
		_, failed := c.ask(ctx, productRequest(downloadProduct, named))
		if err = cmp.Or(err, failed); errors.Is(failed, errNoResponse) || errors.Is(failed, errNoAck) {
			break
		}
	}
	return err
}
