package nexim

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

// A job is a program and the feeders it needs. Its feeders keep their reels while
// other jobs run, as they would on a trolley.
type job struct {
	name   string
	boards int     // per panel, 8 at most
	setups []setup // one per module of the line
}

type setup struct {
	cycle   time.Duration
	feeders []*feeder
}

// A feeder is a tape feeder or a tray, and the slot where its job wants it.
type feeder struct {
	position
	id         string
	part       string
	kind       *partKind
	references []string // on one board
	sequence   int      // of its first placement in the program
	poor       bool

	reel    reel
	spliced []reel // waiting behind reel
	refused bool   // the host has forbidden the slot
	empty   bool   // parts out, until the operator comes
}

func (f *feeder) perPanel(j *job) int { return len(f.references) * j.boards }

func (f *feeder) usable() bool { return !f.refused && !f.empty }

type partKind struct {
	prefix, designator, feederName, vendor, moisture string
	fullReel, mostPerBoard                           int
	values                                           []string
}

var (
	capacitances = []string{"10P", "22P", "47P", "100P", "470P", "1N", "4N7", "10N", "47N", "100N", "220N", "1U"}
	resistances  = []string{"0R", "10R", "33R", "100R", "220R", "470R", "1K", "2K2", "4K7", "10K", "47K", "100K"}

	tapeParts = []partKind{
		{"C0402", "C", "W08f", "Murata", "", 10000, 4, capacitances},
		{"C0603", "C", "W08f", "TDK", "", 4000, 2, capacitances},
		{"R0402", "R", "W08f", "Yageo", "", 10000, 4, resistances},
		{"R0603", "R", "W08f", "Vishay", "", 5000, 2, resistances},
		{"L0805", "L", "W08f", "TDK", "", 3000, 1, []string{"1U", "2U2", "4U7", "10U"}},
		{"SOD123", "D", "W08f", "Diodes", "", 3000, 2, []string{"1N4148W", "BAT46W", "B5819W"}},
		{"SOT23", "Q", "W08f", "Nexperia", "", 3000, 1, []string{"BC847B", "BC857B", "BSS138", "2N7002"}},
		{"SO8", "U", "W12f", "TI", "2", 2500, 1, []string{"LM358", "NE555", "UC3843", "TPS5430"}},
	}
	hexaParts = partKind{"R0201", "R", "HEXA04", "Rohm", "", 15000, 2, resistances}
	trayParts = partKind{"QFP64", "U", "TRAY-LT", "ST", "3", 960, 1, []string{"STM32F103", "STM32G474", "STM32L476"}}
)

const (
	tableSlots = 45
	firstTray  = 901
	subSlot    = 10000 // a hexa-feeder's slot is its own plus this times the sub-slot
)

func (m *model) newJob(name string, boards int) *job {
	j := &job{name: name, boards: boards}
	pace := m.between(16500*time.Millisecond, 18500*time.Millisecond)
	designators := map[string]int{}
	sequence := 1
	for i := range m.modules {
		feeders := m.layOut(i)
		for _, f := range feeders {
			for range 1 + m.dice.IntN(f.kind.mostPerBoard) {
				designators[f.kind.designator]++
				f.references = append(f.references, f.kind.designator+itoa(designators[f.kind.designator]))
			}
			f.sequence = sequence
			sequence += f.perPanel(j)
			f.reel = m.newReel(f)
			f.reel.quantity = f.kind.fullReel * (20 + m.dice.IntN(980)) / 1000
		}
		j.setups = append(j.setups, setup{cycle: pace + m.between(0, 800*time.Millisecond), feeders: feeders})
	}
	// The busiest feeder of the first module is the worn one, so that it shows soon.
	slices.MaxFunc(j.setups[0].feeders, func(a, b *feeder) int {
		return cmp.Compare(len(a.references), len(b.references))
	}).poor = true
	return j
}

// layOut fills the table of the line's i-th module, with no part twice.
func (m *model) layOut(i int) []*feeder {
	var feeders []*feeder
	add := func(slot int, kind *partKind, value string) bool {
		part := kind.prefix + "-" + value
		if slices.ContainsFunc(feeders, func(f *feeder) bool { return f.part == part }) {
			return false
		}
		feeders = append(feeders, &feeder{position: position{1, slot}, id: m.newID("KT"), part: part, kind: kind})
		return true
	}
	slots := m.dice.Perm(tableSlots)
	if i == min(1, len(m.modules)-1) {
		for sub := 1; sub <= 3; sub++ {
			add(slots[tableSlots-1]+1+sub*subSlot, &hexaParts, resistances[sub*3])
		}
	}
	if i == len(m.modules)-1 {
		for tray, value := range trayParts.values {
			add(firstTray+tray, &trayParts, value)
		}
	}
	for want := 17 + m.dice.IntN(12); len(feeders) < want; {
		kind := &tapeParts[m.dice.IntN(len(tapeParts))]
		if add(slots[0]+1, kind, kind.values[m.dice.IntN(len(kind.values))]) {
			slots = slots[1:]
		}
	}
	slices.SortFunc(feeders, func(a, b *feeder) int { return cmp.Compare(a.slot, b.slot) })
	return feeders
}

// newReel fetches a full reel from the stores.
func (m *model) newReel(f *feeder) reel {
	// Few lots per part, so that one lot turns up on several reels.
	week := 10 + 4*m.dice.IntN(3)
	return reel{
		id: m.newID("RL"), part: f.part, vendor: f.kind.vendor, quantity: f.kind.fullReel,
		lot: fmt.Sprintf("L25%02d-%s", week, f.part), dateCode: fmt.Sprintf("25%02d", week),
	}
}
