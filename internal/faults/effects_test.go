//go:build linux

package faults

import (
	"maps"
	"strings"

	"linewatch/internal/plant"
)

func (b books) checkCommands() {
	seen := map[string]int{}
	for _, l := range b.ledgers {
		maps.Copy(seen, l.commandsSeen())
	}
	statuses, outcomes := map[string]plant.CommandStatus{}, map[plant.CommandStatus]int{}
	for row, n := range b.counts(`SELECT status || ' ' || args, 1 FROM command`) {
		word, args, _ := strings.Cut(row, " ")
		key, status := marker.FindString(args), plant.CommandStatus(word)
		if n > 1 || statuses[key] != "" {
			b.t.Errorf("%s is stored twice", key)
		}
		statuses[key] = status
		outcomes[status]++
		answered := status == plant.Accepted || status == plant.Rejected
		if status == plant.Pending || status == plant.NotSent && seen[key] > 0 || answered && seen[key] == 0 {
			b.t.Errorf("%s is %s, and went out %d times", key, status, seen[key])
		}
	}
	for key, n := range seen {
		if n > 1 || statuses[key] == "" {
			b.t.Errorf("%s went out %d times, and is stored as %q", key, n, statuses[key])
		}
	}
	for _, key := range b.taken {
		if statuses[key] == "" {
			b.t.Errorf("%s was taken by the API, and is not stored", key)
		}
	}
	b.t.Logf("commands: %d stored, %d on the wire: %v", len(statuses), len(seen), outcomes)
}

// checkNexim allows for what the host has stored and the machine never saw acknowledged.
func (b books) checkNexim() {
	unsure := map[string]int{}
	for _, e := range b.ledgers["nxt"].entries {
		unsure[e.name] += e.sent
	}
	ledger := b.line.Ledger()
	for _, own := range ledger {
		for name, n := range own.Acknowledged {
			unsure[name] -= n
		}
	}
	panels := b.counts(`SELECT m.name, 1 FROM panel JOIN machine m ON m.id = machine WHERE link = 'nxt'`)
	alarms := b.counts(`SELECT m.name, 1 FROM alarm JOIN machine m ON m.id = machine WHERE link = 'nxt'`)
	for name, own := range ledger {
		most := own.Panels + unsure["PRODCOMPLETED"] + unsure["PRODCOMPLETEDII"]
		if panels[name] < own.Panels || panels[name] > most || alarms[name] > own.Acknowledged["MCALARMON"]+unsure["MCALARMON"] {
			b.t.Errorf("%s has %d panels and %d alarms; the simulator has %+v, and is unsure of %v", name, panels[name], alarms[name], own, unsure)
		}
		b.t.Logf("%s: %d panels; the simulator allows %d to %d", name, panels[name], own.Panels, most)
	}
}

// checkFlexa has only upper limits, since nothing is acknowledged. The simulator gives no number twice.
func (b books) checkFlexa() {
	const panels = ` FROM panel JOIN machine m ON m.id = machine WHERE link = 'monitor'`
	if twice := b.counts(`SELECT m.name || ' ' || serial, count(*)` + panels + ` GROUP BY 1 HAVING count(*) > 1`); len(twice) > 0 {
		b.t.Errorf("panels that count twice: %v", twice)
	}
	for name, counted := range b.counts(`SELECT m.name, 1` + panels + ` AND NOT pass`) {
		made, _ := b.monitor.Output(name)
		if counted > made+3 { // the simulator does not count yet what is in the three modules
			b.t.Errorf("%s has %d panels, and made %d", name, counted, made)
		}
		b.t.Logf("%s: %d panels of %d made", name, counted, made)
	}
}

func (b books) checkShortages() {
	alarms := b.counts(`SELECT substr(text, 1, instr(text, ':') - 1), 1 FROM alarm JOIN machine m ON m.id = machine WHERE link = 'tcm'`)
	for n := range b.tcm.Acknowledged() {
		if got := alarms[component(n)]; got > 1 || got == 0 && b.promise == nothingLost {
			b.t.Errorf("the shortage of %s has %d alarms", component(n), got)
		}
	}
}

func (b books) checkNotes() {
	notes := b.counts(`SELECT text, 1 FROM terminal_message WHERE command IS NULL`)
	for _, text := range b.said {
		if notes[text] != 1 {
			b.t.Errorf("the oven's %s is stored %d times", text, notes[text])
		}
	}
}

// checkLots expects every item, since the assembly line sends an event until it is acknowledged.
func (b books) checkLots() {
	const lots = ` FROM lot JOIN machine m ON m.id = machine WHERE link = 'bio'`
	good, bad := b.counts(`SELECT lot.name, good`+lots), b.counts(`SELECT lot.name, bad`+lots)
	items := 0
	for name := range good {
		own, _ := b.bio.Lot(name)
		items += good[name] + bad[name]
		if b.promise == nothingLost && (good[name] != own.Good || bad[name] != own.Bad) || name != "" && good[name]+bad[name] > own.Good+own.Bad {
			b.t.Errorf("lot %q has %d good and %d bad items; the simulator has %+v", name, good[name], bad[name], own)
		}
	}
	b.t.Logf("assembly line: %d finished items in %d lots", items, len(good))
}
