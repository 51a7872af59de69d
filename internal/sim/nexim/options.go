package nexim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
)

const (
	maxModules = 32 // what one Central Server Lite manages
	minSpeed   = 1e-6
	maxSpeed   = 1e6
)

// Options describes a line. Zero values give the defaults.
type Options struct {
	Seed     uint64
	Speed    float64        // simulated seconds per second; default 1
	Line     string         // default "SMT1"
	Zone     *time.Location // of the Time fields; default local
	Machines []Machine      // in the direction of flow; default NXT1 with 4 modules, NXT2 with 2

	// Steady leaves out what a forecast cannot know: random stops, late splices and
	// changeovers. Every barcode is read, too.
	Steady bool

	// Trace feeds PanelsWithLot and ReelEnds. Its memory grows for as long as the line runs.
	Trace bool

	// Stores is told of each reel before any event depends on it: of those on the
	// feeders of all jobs once a host is there, then of fresh ones, which have no Feeder.
	// The line waits for it. It may call any method of the Line but Pause.
	Stores func([]Reel)
}

// Machine describes one NXT.
type Machine struct {
	Name    string // default NXT and its place in the line
	Modules int    // default 4
	Lanes   int    // 1 or 2; default 1
}

func (o Options) withDefaults() Options {
	o.Speed, o.Line, o.Zone = cmp.Or(o.Speed, 1), cmp.Or(o.Line, "SMT1"), cmp.Or(o.Zone, time.Local)
	o.Machines = slices.Clone(o.Machines)
	if len(o.Machines) == 0 {
		o.Machines = []Machine{{Modules: 4}, {Modules: 2}}
	}
	for i, mc := range o.Machines {
		o.Machines[i] = Machine{cmp.Or(mc.Name, "NXT"+itoa(i+1)), cmp.Or(mc.Modules, 4), cmp.Or(mc.Lanes, 1)}
	}
	return o
}

func (o Options) check() error {
	if inRange := o.Speed >= minSpeed && o.Speed <= maxSpeed; !inRange { // NaN fails both
		return fmt.Errorf("speed is %v, want %v to %v", o.Speed, minSpeed, maxSpeed)
	}
	if strings.ContainsFunc(o.Line, unicode.IsControl) {
		return fmt.Errorf("line name %q holds a control character", o.Line)
	}
	named, modules := map[string]bool{}, 0
	for _, mc := range o.Machines {
		switch {
		case strings.ContainsFunc(mc.Name, unicode.IsControl):
			return fmt.Errorf("machine name %q holds a control character", mc.Name)
		case named[mc.Name]:
			return fmt.Errorf("two machines are named %s", mc.Name)
		case mc.Lanes != 1 && mc.Lanes != 2:
			return fmt.Errorf("machine %s has %d lanes, want 1 or 2", mc.Name, mc.Lanes)
		case mc.Modules < 1 || mc.Modules > maxModules-modules:
			return fmt.Errorf("machine %s has %d modules, want 1 or more and at most %d on the line",
				mc.Name, mc.Modules, maxModules)
		}
		named[mc.Name] = true
		modules += mc.Modules
	}
	return nil
}
