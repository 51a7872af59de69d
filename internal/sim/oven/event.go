package oven

import (
	"maps"
	"slices"

	"github.com/arloliu/go-secs/v2/secs2"
)

const (
	ceRecipeChanged   uint32 = 3
	ceLocal           uint32 = 8
	ceRemote          uint32 = 9
	ceConstantChanged uint32 = 20
	ceRecognized      uint32 = 21
	ceOffline         uint32 = 22

	maxReports = 1000
)

// eventIDs includes 23 to 25, about spooling, which never occur. It lacks 100
// and 101, which the manual names for alarms but does not list.
var eventIDs = []uint32{ceRecipeChanged, ceLocal, ceRemote, ceConstantChanged, ceRecognized, ceOffline, 23, 24, 25}

func unknownEvent(id uint32) bool { return !slices.Contains(eventIDs, id) }

// collection is what the host has asked to be told.
type collection struct {
	reports   map[uint32][]uint32 // VIDs by RPTID
	links     map[uint32][]uint32 // RPTIDs by CEID
	enabled   map[uint32]bool
	dataID    uint32
	lastEvent uint32
}

func newCollection() collection {
	return collection{reports: map[uint32][]uint32{}, links: map[uint32][]uint32{}, enabled: map[uint32]bool{}}
}

// signal reports an event if the host wants it and can be told. The oven does not spool.
func (o *Oven) signal(event uint32) *transaction {
	defer func() { o.collection.lastEvent = event }()
	if !o.collection.enabled[event] || !o.communicating() || !o.control.online() && event != ceOffline {
		return nil
	}
	return o.send(kind{6, 11}, o.wantsReply(ecWBitS6), o.eventReport(event))
}

func (o *Oven) eventReport(event uint32) secs2.Item {
	o.collection.dataID++
	reports := listOf(o.collection.links[event], func(id uint32) secs2.Item { return secs2.L(u4(id), o.report(id)) })
	return secs2.L(counter(o.constants[ecDataIDFormat], o.collection.dataID), u4(event), reports)
}

func (o *Oven) report(id uint32) secs2.Item { return listOf(o.collection.reports[id], o.value) }

func (o *Oven) eventOnRequest(r *reader, body secs2.Item) secs2.Item {
	return o.eventReport(r.id(body))
}

func (o *Oven) reportOnRequest(r *reader, body secs2.Item) secs2.Item { return o.report(r.id(body)) }

// group is a report with its variables, or an event with its reports.
type group struct {
	id      uint32
	members []uint32
}

// groups reads the layout that S2F33 and S2F35 share.
func (r *reader) groups(body secs2.Item) []group {
	fields := r.fields(body, 2)
	r.id(fields[0])
	return each(r.list(fields[1]), func(entry secs2.Item) group {
		pair := r.fields(entry, 2)
		return group{r.id(pair[0]), r.ids(pair[1])}
	})
}

func (o *Oven) defineReports(r *reader, body secs2.Item) secs2.Item {
	const noSpace, alreadyDefined, noSuchVariable = 1, 3, 4 // DRACK
	groups := r.groups(body)
	if r.err != nil {
		return nil
	}
	reports, links := maps.Clone(o.collection.reports), maps.Clone(o.collection.links)
	if len(groups) == 0 {
		clear(reports)
		clear(links)
	}
	for _, g := range groups {
		switch {
		case len(g.members) == 0:
			delete(reports, g.id)
			for event, linked := range links {
				links[event] = slices.DeleteFunc(slices.Clone(linked), func(id uint32) bool { return id == g.id })
			}
		case reports[g.id] != nil:
			return ack(alreadyDefined)
		case slices.ContainsFunc(g.members, unknownVariable):
			return ack(noSuchVariable)
		case len(reports) >= maxReports:
			return ack(noSpace)
		default:
			reports[g.id] = g.members
		}
	}
	o.collection.reports, o.collection.links = reports, links
	return ack(0)
}

func (o *Oven) linkReports(r *reader, body secs2.Item) secs2.Item {
	const alreadyLinked, noSuchEvent, noSuchReport = 3, 4, 5 // LRACK
	groups := r.groups(body)
	if r.err != nil {
		return nil
	}
	links, enabled := maps.Clone(o.collection.links), maps.Clone(o.collection.enabled)
	for _, g := range groups {
		switch {
		case unknownEvent(g.id):
			return ack(noSuchEvent)
		case slices.ContainsFunc(g.members, func(id uint32) bool { return o.collection.reports[id] == nil }):
			return ack(noSuchReport)
		case len(g.members) > 0 && len(links[g.id]) > 0:
			return ack(alreadyLinked)
		}
		links[g.id], enabled[g.id] = g.members, false // linking disables, so S2F37 must come last
	}
	o.collection.links, o.collection.enabled = links, enabled
	return ack(0)
}

func (o *Oven) enableEvents(r *reader, body secs2.Item) secs2.Item {
	fields := r.fields(body, 2)
	on, events := r.flag(fields[0]), r.ids(fields[1])
	if r.err != nil || slices.ContainsFunc(events, unknownEvent) {
		return ack(1)
	}
	for _, event := range orAll(events, eventIDs) {
		o.collection.enabled[event] = on
	}
	return ack(0)
}

func (o *Oven) grantMultiBlock(r *reader, body secs2.Item) secs2.Item {
	const noSpace = 2 // GRANT
	fields := r.fields(body, 2)
	if r.id(fields[0]); r.id(fields[1]) > maxBody {
		return ack(noSpace)
	}
	return ack(0)
}

// resetSpooling agrees only to spool nothing.
func (o *Oven) resetSpooling(r *reader, body secs2.Item) secs2.Item {
	const notAllowed = 1 // RSPACK and STRACK
	refused := listOf(r.list(body), func(entry secs2.Item) secs2.Item {
		fields := r.fields(entry, 2)
		r.id(fields[0])
		r.ids(fields[1])
		return secs2.L(fields[0], ack(notAllowed), fields[1])
	})
	if refused.Size() > 0 {
		return secs2.L(ack(notAllowed), refused)
	}
	return secs2.L(ack(0), refused)
}
