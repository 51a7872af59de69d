package flexa

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	operator = " " // nobody is logged on
	noLane   = 0   // for module events that belong to no conveyor
	lane1    = 1
)

type event struct {
	machine, name, text string
	byModule            bool
}

func stamp(t time.Time) string {
	return fmt.Sprintf("%s%02d", t.Format("20060102150405"), t.Nanosecond()/1e7)
}

// numbers renders neighbouring numeric fields.
func numbers(values ...int) string {
	fields := make([]string, len(values))
	for i, v := range values {
		fields[i] = strconv.Itoa(v)
	}
	return strings.Join(fields, "\t")
}

func (l *line) text(source, name string, fields []string) string {
	colon := ":"
	if name == "ALARMCLEAR" { // as the manual prints it
		colon = ""
	}
	return "[" + source + "]<>" + name + ":" + stamp(l.now) + colon + strings.Join(fields, "\t")
}

func (s *station) byMachine(name string, fields ...string) {
	l := s.line
	if l.historic && !s.vme() {
		return
	}
	l.events = append(l.events, event{s.machine, name, l.text(s.machine, name, fields), false})
}

// byModule adds ModuleNo, which is last unless a later Flexa put a field after it.
func (s *station) byModule(name string, lane int, fields ...string) {
	if s.vme() {
		return
	}
	fields = append(slices.Clone(fields), numbers(s.module))
	if name == "PDCOUNT2" || name == "MCSTATUS" { // LCRCheck, SideNo
		fields = append(fields, "0")
	}
	l := s.line
	source := fmt.Sprintf("%s#%d#%d", s.machine, s.module, lane)
	l.events = append(l.events, event{s.machine, name, l.text(source, name, fields), true})
}

// both sends a fact whose fields are the same in the two forms.
func (s *station) both(name string, lane int, fields ...string) {
	s.byMachine(name, fields...)
	s.byModule(name, lane, fields...)
}

func (s *station) conveyor() string {
	if s.vme() {
		return "Main"
	}
	return "LANE1"
}

func (s *station) productID() string {
	base := 0
	if s.vme() {
		base = 4200 // the machines count apart, so an ID does not follow a panel
	}
	return numbers((base + s.panel.number) % 100000)
}

// production is the fields that PRODSTART and its kin share.
func (s *station) production(more ...string) []string {
	mode := "0"
	if s.panel.pass {
		mode = "1"
	} else if s.vme() {
		mode = "PRODUCT"
	}
	return append([]string{s.productID(), s.conveyor(), mode, s.recipe, operator}, more...)
}

// counting is the fields that the counts share: the same without the mode.
func (s *station) counting(more ...string) []string {
	return append([]string{s.productID(), s.conveyor(), s.recipe, operator}, more...)
}

// machinePosition is StageNo, GroupKey, PosNo and SubPosNo; an NXT's stage is its module.
func (s *station) machinePosition(f *feeder) string { return numbers(max(s.module, 1), 0, f.slot, 0) }

// modulePosition is the same by module, where the stage is a side: always 1 on an NXT.
func modulePosition(f *feeder) string { return numbers(1, 0, f.slot, 0) }
