package templates

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"linewatch/internal/floor"
	"linewatch/internal/plant"
)

// concern is one thing on a line that needs a person.
type concern struct {
	key, tone   string
	where, what string
	href        string
	since, due  time.Time
	alarm       *plant.Alarm
}

// explains is true of something urgent at the stopped module, or about its machine as a whole.
func (c concern) explains(stop floor.Stop) bool {
	return c.tone == "now" && (c.where == place(stop.Machine.Name, stop.Module.Title()) || c.where == stop.Machine.Name)
}

// concerns lists what needs a person, the most pressing first. A stop that an
// alarm or a slot explains is not listed again.
func concerns(s floor.Summary) []concern {
	var all []concern
	lost := s.Site.Doubt() != ""
	if lost {
		all = append(all, concern{key: "site-" + s.ID, tone: "soon", where: s.Site.Title(), what: sentence(s.Site.Doubt()), href: "/system", since: s.Site.Known})
	}
	for _, l := range s.Links {
		if trouble := cmp.Or(l.Reason, l.Warning); trouble != "" && !lost {
			all = append(all, concern{key: "link-" + l.ID, tone: "soon", where: "Link " + ownID(l.ID), what: sentence(trouble), href: "/links/" + l.ID, since: l.Since})
		}
	}
	for _, a := range slices.Backward(s.Alarms) {
		c := concern{key: fmt.Sprint("alarm-", a.ID), tone: alarmTone(a), where: place(a.MachineName, a.ModuleTitle),
			what: alarmTitle(a), href: MachineURL(a.Machine), since: a.RaisedAt, alarm: &a}
		if a.Repeats+1 >= plant.ChatterCount {
			c.what += " (" + strings.ToLower(repeats(a)) + ")"
		}
		if a.Unconfirmed && lost {
			c.what += " (unconfirmed)"
		} else if a.Unconfirmed {
			c.what += " (unconfirmed: the machine stopped reporting while it was active)"
		}
		all = append(all, c)
	}
	for i, m := range s.Machines {
		if j := slices.IndexFunc(s.Machines[:i], func(o plant.Machine) bool { return o.Name == m.Name && o.NativeLine != "" && m.NativeLine != "" }); j >= 0 {
			all = append(all, concern{key: "twice-" + string(m.ID), tone: "soon", where: m.Name, href: "/links/" + m.Link, what: fmt.Sprintf(
				"It reports on the links %s and %s. If it is one machine, put its name in the ignore key of one of them", s.Machines[j].Link, m.Link)})
		}
	}
	for _, slot := range s.Slots {
		if c, listed := slotConcern(s.Machines[slices.Index(s.MachineIDs(), slot.Machine)], slot); listed && !lost {
			all = append(all, c)
		}
	}
	for _, m := range s.Machines {
		if m.Control == plant.Offline {
			all = append(all, concern{key: "offline-" + string(m.ID), tone: "soon", where: m.Name, what: "Off-line: it may report nothing", href: MachineURL(m.ID)})
		}
	}
	for _, lot := range s.Lots {
		if lot.Status == plant.LotPaused && !lot.Unconfirmed {
			all = append(all, concern{key: fmt.Sprint("lot-", lot.ID), tone: "soon", where: lot.MachineName, what: "Lot " + lotName(lot) + " is paused", href: lotURL(lot)})
		}
	}
	for _, h := range s.Drifts {
		all = append(all, concern{key: fmt.Sprintf("%s-%x", h.Machine, h.Name), tone: "soon", where: h.MachineName,
			what: fmt.Sprintf("Recipe %s is no longer version %d: it was changed or deleted at the machine", h.Name, h.Baseline),
			href: MachineURL(h.Machine) + "/recipes"})
	}
	for _, stop := range s.Stops() {
		where := place(stop.Machine.Name, stop.Module.Title())
		if !slices.ContainsFunc(all, func(c concern) bool { return c.explains(stop) }) {
			all = append(all, concern{key: string(stop.Machine.ID) + "-" + stop.Module.ID, tone: "now", where: where,
				what: stateWords[stop.Module.State], href: MachineURL(stop.Machine.ID), since: stop.Module.Since})
		}
	}
	slices.SortStableFunc(all, func(a, b concern) int { return compareTones(a.tone, b.tone) })
	return all
}

// cause returns the first explanation of a stop, or "".
func cause(s floor.Summary, stop floor.Stop) string {
	for _, c := range concerns(s) {
		if c.explains(stop) && c.what != stateWords[stop.Module.State] {
			return c.what
		}
	}
	return ""
}

// slotConcern leaves out a slot that an alarm speaks for.
func slotConcern(m plant.Machine, slot plant.Slot) (concern, bool) {
	c := concern{key: string(m.ID) + "-" + SlotKey(slot), tone: tileTone(slot), where: place(m.Name, slot.Module), href: MachineURL(m.ID) + "?slot=" + SlotKey(slot)}
	switch {
	case slot.Shortage, slot.Verdict.Finding.Faulty() && (slot.Verdict.Refused || !slot.Status.Halts()):
		return c, false
	case slot.Status.Halts(), slot.Status == plant.SlotLow:
		c.what, c.since = slotWords[slot.Status], slot.Since
	case slot.Quarantine != "":
		c.what = "quarantined material is running (" + slot.Quarantine + ")"
	case expired(slot):
		c.what, c.since = "the reel is past its floor life", slot.ExpiresAt
	case slot.Status == plant.SlotWarning:
		c.what, c.due = "warned of parts out", slot.Due
	default:
		c.tone, c.what, c.due = "soon", "floor life ends", slot.ExpiresAt
	}
	c.what = fmt.Sprintf("Slot %s %s: %s", slot.Number(), slot.Part, c.what)
	return c, true
}
