package flexa

import "fmt"

const (
	feederOut = "0"
	feederIn  = "1"

	nozzles = 4
)

var parts = [modules + 1][8]string{
	{"R0603-10K", "R0603-1K", "R0603-4K7", "R0603-100R", "C0603-100N", "C0603-1U", "C0805-10U", "R0805-0R"},
	{"R0402-10K", "R0402-22R", "R0402-47K", "C0402-100N", "C0402-22P", "C0402-1N", "L0402-10N", "R0402-1M"},
	{"D-BAT54", "D-1N4148", "Q-BC847", "Q-BSS138", "D-LED-GRN", "D-LED-RED", "L1210-4U7", "C1206-22U"},
	{"U-LDO-3V3", "U-MCU-QFN48", "U-EEP-SO8", "U-CAN-SO8", "U-OPA-SOT5", "Y-16MHZ", "J-USB-C", "J-FFC-12"},
}

type feeder struct {
	slot, perBoard                int
	part, reference, unit, serial string
}

func newFeeders(module int) []*feeder {
	var feeders []*feeder
	for i, part := range parts[module] {
		slot := 2*i + 1
		feeders = append(feeders, &feeder{
			slot:      slot,
			perBoard:  1 + (i*3+1)%(modules+2-module),
			part:      part,
			reference: fmt.Sprintf("%c%d%02d", part[0], module+1, slot),
			unit:      fmt.Sprintf("UP%d%03d", module, slot),
			serial:    fmt.Sprintf("KT08-%d%04d", module, slot),
		})
	}
	return feeders
}

func (s *station) reportFeeder(f *feeder, status string) {
	if s.vme() {
		return
	}
	s.byMachine("FEEDERSTATUS", operator, s.machinePosition(f), f.part, f.unit, f.serial, status)
	s.byModule("FEEDERSTATUS", noLane, operator, modulePosition(f), f.part, f.unit, f.serial, status)
}

func (s *station) reportPlacing() {
	var picks [nozzles]int
	for i, f := range s.feeders {
		rejected := 0
		if s.line.oneIn(80) {
			rejected = 1
			s.reportReject(f, i%nozzles+1)
		}
		picked := f.perBoard*s.panel.boards() + rejected
		picks[i%nozzles] += picked
		s.reportCount(f, picked, rejected)
	}
	for i, count := range picks {
		s.reportNozzle(i+1, count)
	}
}

func (s *station) reportCount(f *feeder, picked, rejected int) {
	s.line.add(s.machine, total{picks: picked})
	// PickupCount, ErrorParts, ErrorReject, Reject, DislodgedParts, NoPickup, PartsUsage, Rescancount
	counts := numbers(picked, rejected, 0, 0, 0, 0, picked, 0)
	if s.vme() {
		s.byMachine("PDCOUNT2", s.counting(s.machinePosition(f), counts)...)
		return
	}
	const lcrChecked = "0"
	s.byMachine("PDCOUNT2", s.counting(s.machinePosition(f), counts, f.part, f.unit, f.serial, lcrChecked)...)
	s.byModule("PDCOUNT2", lane1, s.counting(modulePosition(f), counts, f.part, f.unit, f.serial)...)
}

// machineNozzle is HeadNo, HolderNo and NozzleNo: on an NXT the module, the head and the holder.
func (s *station) machineNozzle(holder int) string { return numbers(max(s.module, 1), 1, holder) }

// moduleNozzle is the same by module: the head, the holder and the place in the nozzle station.
func moduleNozzle(holder int) string { return fmt.Sprintf("1\t%d\t01%02d", holder, holder) }

func (s *station) reportNozzle(holder, count int) {
	if s.vme() {
		s.byMachine("NOZZLECOUNT", s.counting(s.machineNozzle(holder), numbers(count))...)
		return
	}
	s.byMachine("NOZZLECOUNT", s.counting(s.machineNozzle(holder), numbers(count, 0))...)
	s.byModule("NOZZLECOUNT", lane1, s.counting(moduleNozzle(holder), numbers(count, 0))...)
}

func (s *station) reportReject(f *feeder, holder int) {
	const code = "80002B05"
	board := numbers(s.line.between(1, s.panel.boards()))
	fields := func(nozzle, position string) []string {
		short := s.counting(code, nozzle, board, f.reference, position)
		if s.vme() {
			return short
		}
		return append(short, f.part, f.unit, f.serial, fmt.Sprintf("NZ%d%03d", s.module, holder))
	}
	s.byMachine("PDERROR", fields(s.machineNozzle(holder), s.machinePosition(f))...)
	s.byModule("PDERROR", lane1, fields(moduleNozzle(holder), modulePosition(f))...)
}
