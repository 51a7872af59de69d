package plant

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// Layout is the configured lines, in the order in which they are shown.
type Layout []LinePlan

// LinePlan says which machines belong to a line: those that it claims by
// name, and those on its own links that no line claims.
type LinePlan struct {
	ID       string
	Name     string
	Links    []string
	Claims   []MachineID // in the direction of flow
	OutputAt string      // the name or ID of the machine that counts its output; "" for the last that reports any
}

// Line is a line with the machines that have reported.
type Line struct {
	LinePlan
	Machines []Machine
}

// Plan returns the line with this ID.
func (l Layout) Plan(id string) (LinePlan, bool) {
	i := slices.IndexFunc(l, func(p LinePlan) bool { return p.ID == id })
	if i < 0 {
		return LinePlan{}, false
	}
	return l[i], true
}

// CountsAt reports whether a machine is the one that is configured to count the output.
func (p LinePlan) CountsAt(m Machine) bool {
	_, id := SiteOf(m.ID)
	return p.OutputAt == m.Name || p.OutputAt == string(id)
}

// Sources returns every link that may carry a machine of the line.
func (p LinePlan) Sources() []string {
	links := slices.Clone(p.Links)
	for _, claim := range p.Claims {
		if !slices.Contains(links, claim.Link()) {
			links = append(links, claim.Link())
		}
	}
	return links
}

// Arrange picks the line's machines: the claimed ones in the order of their
// claims, then the others by link and name.
func (p LinePlan) Arrange(machines []Machine) Line {
	line := Line{LinePlan: p}
	for _, m := range machines {
		if m.Line == p.ID {
			line.Machines = append(line.Machines, m)
		}
	}
	claimed := func(m Machine) int {
		if i := slices.Index(p.Claims, m.ID); i >= 0 {
			return i
		}
		return math.MaxInt
	}
	slices.SortFunc(line.Machines, func(a, b Machine) int {
		return cmp.Or(
			cmp.Compare(claimed(a), claimed(b)),
			cmp.Compare(slices.Index(p.Links, a.Link), slices.Index(p.Links, b.Link)),
			strings.Compare(a.Name, b.Name))
	})
	return line
}

// MachineIDs returns the IDs of the line's machines, in order.
func (l Line) MachineIDs() []MachineID {
	ids := make([]MachineID, len(l.Machines))
	for i, m := range l.Machines {
		ids[i] = m.ID
	}
	return ids
}

// Programs returns the different jobs that run on the line. An oven's recipe is not one.
func (l Line) Programs() []string {
	var all Machine
	for _, m := range l.Machines {
		if len(m.Abilities.Zones) == 0 {
			all.Modules = append(all.Modules, m.Modules...)
		}
	}
	return all.Programs()
}
