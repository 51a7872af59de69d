package apptest

import (
	"fmt"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/sim/dbmatik"
)

// AssemblyID is the machine of StartAssembly.
const AssemblyID = "bio.636-360"

// Assembly is a server with a link to a simulated db-matik line.
type Assembly struct {
	*Server
	Sim *dbmatik.Line
}

// StartAssembly returns once all has been read. The line runs a lot of 40 in seconds.
func StartAssembly(t *testing.T) *Assembly {
	t.Helper()
	events := linktest.FreeAddress(t)
	sim, err := dbmatik.Start(dbmatik.Options{Events: events, Seed: 1, Speed: 100, Timeout: linktest.Patience, Log: linktest.Logger(t)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = sim.Close() })
	s := &Assembly{Start(t, fmt.Sprintf("[[line]]\nid = 'cards'\n[[line.link]]\nid = 'bio'\nprotocol = 'dbmatik'\naddress = %q\nlisten = %q\ntimeout = '30s'", sim.Addr(), events)), sim}
	t.Cleanup(func() {
		if faults := sim.Faults(); len(faults) > 0 {
			t.Errorf("the line found fault with the host: %q", faults)
		}
	})
	s.WaitLinks(true)
	s.WaitRecipes(AssemblyID, len(sim.Products()))
	return s
}
