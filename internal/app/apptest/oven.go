package apptest

import (
	"fmt"
	"slices"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/sim/oven"
)

// OvenID is the machine behind OvenLine.
const OvenID = "oven.Oven"

// OvenLine is a configuration with one GEM link, whose other keys follow.
const OvenLine = "[[line]]\nid = 'smt1'\n[[line.link]]\nid = 'oven'\nprotocol = 'gem'\nsample_period = '1s'\nt5 = '10ms'\n"

// Oven is a server with a link to a simulated oven.
type Oven struct {
	*Server
	Sim *oven.Oven
}

// SimulateOven runs an oven until the test ends.
func SimulateOven(t *testing.T, o oven.Options) *oven.Oven {
	t.Helper()
	o.Log = linktest.Logger(t)
	sim, err := oven.Start(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = sim.Close() })
	return sim
}

// StartOven returns once the link is up and, for an oven that is on-line, set up.
func StartOven(t *testing.T, o oven.Options, keys string) *Oven {
	t.Helper()
	sim, profile := SimulateOven(t, o), "gp-oven"
	if o.Stepped {
		profile = "gp-oven-stepped"
	}
	s := &Oven{Start(t, fmt.Sprintf("%saddress = %q\nprofile = %q\n%s", OvenLine, sim.Addr(), profile, keys)), sim}
	t.Cleanup(func() {
		if faults := sim.Faults(); len(faults) > 0 {
			t.Errorf("the oven found fault with the host: %q", faults)
		}
	})
	if s.WaitLinks(true); o.Control == 0 || o.Control >= 4 {
		s.WaitRecipes(OvenID, len(sim.Recipes()))
	}
	return s
}

// WaitRecipes waits until a number of a machine's recipes have been read, which ends its set-up.
func (s *Server) WaitRecipes(machine string, n int) {
	s.t.Helper()
	type held struct {
		ReadAt string `json:"read_at"`
	}
	s.WaitMachine(machine)
	linktest.Eventually(s.t, "the machine's recipes", func() bool {
		recipes := Get[[]held](s, "/machines/"+machine+"/recipes")
		return len(recipes) == n && !slices.Contains(recipes, held{})
	})
}
