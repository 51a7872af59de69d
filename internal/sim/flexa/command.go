package flexa

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

func (c *client) obey(command string) error {
	switch command {
	case "ccmclist":
		c.send(`ServerInf "FLEXA-SIM","C:\FujiFlexa\Server\Data","0"`+"\n", machineList())
	case "GetSelectEvent":
		c.send("GETSELECTEVENT\n" + c.byMachine.selection())
	case "GetModuleSelectEvent":
		c.send("GETMODULESELECTEVENT\n" + c.byModule.selection())
	case "ccevent":
		c.byMachine.started = true
		// The manual names SYSMSG without a layout; a host must pass over it.
		c.send("[" + chipShooter + "]<>SYSMSG:" + stamp(time.Now()) + ":Monitoring started")
	case "moduleevent":
		c.byModule.started = true
	case "ccstop":
		c.byMachine.started = false
		c.send("EOT")
	case "modulestop":
		c.byModule.started = false
		c.send("EOT")
	default:
		if list, ok := strings.CutPrefix(command, "Selectevent"); ok {
			return c.byMachine.choose(list)
		}
		if list, ok := strings.CutPrefix(command, "ModuleSelectevent"); ok {
			return c.byModule.choose(list)
		}
		return errors.New("unknown command")
	}
	return nil
}

func machineList() string {
	const row = "%q,%q,%q,\"0\",\"0\"\n"
	return "CCMCLIST\n" +
		fmt.Sprintf(row, lineName, chipShooter, "CP643") +
		fmt.Sprintf(row, lineName, nxt, "NXT-2") + "EOR\n"
}

// stream is one client's subscription to one form of the events.
type stream struct {
	started bool
	chosen  map[string][]string // by nickname; a machine not in it sends everything
}

func (s *stream) wants(e event) bool {
	names, narrowed := s.chosen[e.machine]
	return s.started && (!narrowed || slices.Contains(names, e.name))
}

var selectionSyntax = regexp.MustCompile(`^("[^",]+")?(,"[A-Z0-9]+")*$`)

func (s *stream) choose(list string) error {
	if !selectionSyntax.MatchString(list) {
		return errors.New("malformed selection")
	}
	words := strings.Split(strings.ReplaceAll(list, `"`, ""), ",")
	nickname, names := words[0], words[1:]
	if nickname != "" && !slices.Contains(nicknames, nickname) {
		return errors.New("unknown machine")
	}
	if s.chosen == nil {
		s.chosen = map[string][]string{}
	}
	for _, machine := range nicknames {
		if nickname == "" || nickname == machine {
			s.chosen[machine] = names
		}
	}
	return nil
}

func (s *stream) selection() string {
	var rows strings.Builder
	for _, machine := range nicknames {
		list := "[all]"
		if names, narrowed := s.chosen[machine]; len(names) > 0 {
			list = `"` + strings.Join(names, `","`) + `"`
		} else if narrowed {
			list = "[none]"
		}
		fmt.Fprintf(&rows, "%q,%s\n", machine, list)
	}
	return rows.String() + "EOR\n"
}
