package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// A machine of the benchmark.
const (
	modules      = 4
	slots        = 20 // of each module
	steps        = 6  // messages of a module for each panel
	partsPerSlot = 8  // on each panel
	machineName  = "NXT"
)

// message is one from a machine, without the fields that all of them have.
type message struct{ name, rest string }

func fields(name string, values ...any) message {
	text := fmt.Sprintf(strings.Repeat("\t%v", len(values)), values...)
	return message{name, text[1:]}
}

func (m message) text(seq int, at time.Time) string {
	return m.name + "\t" + strconv.Itoa(seq%999999+1) + "\t" + at.UTC().Format("20060102150405") + "\tL\t" + machineName + "\t" + m.rest
}

// list is a count and its rows, numbered from 1.
func list(n int, row func(i int) string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%d\r", n)
	for i := range n {
		text.WriteString(row(i+1) + "\r")
	}
	return text.String()
}

func partAt(slot int) string { return fmt.Sprintf("P%05d", slot) }

var usageRows = list(slots, func(slot int) string {
	return fmt.Sprintf("1\t%d\t%s\t\t%d\t%[3]d\t0\t0\t0\t0\t0\t0", slot, partAt(slot), partsPerSlot)
})

// step is one of the messages that a module sends for a panel.
func step(job string, panel, module, n int) message {
	switch n {
	case 0:
		return fields("MCSTATECHANGE", module, 9, 4)
	case 1:
		return fields("PRODSTARTED", module, 1, 0, job, panel)
	case 2:
		return fields("MCSTATECHANGE", module, 4, 5)
	case 3:
		return fields("PRODCOMPLETEDII", module, 1, 0, job, panel, 4, 0, "00", 18)
	case 4:
		return fields("PARTSUSAGE", module, 1, job, panel, usageRows)
	}
	return fields("MCSTATECHANGE", module, 5, 9)
}

// cycle is the n-th message of a machine that makes one panel after another.
func cycle(n int) message { return step("JOB_TA", n/(steps*modules)+1, n/steps%modules+1, n%steps) }

// markSign begins a program's name that tells when it was sent. No page has it otherwise.
const markSign = '^'

// mark starts a panel on the second lane, whose program line and wall pages both show.
func mark(line int, at time.Time) message {
	return fields("PRODSTARTED", 1, 2, 0, fmt.Sprintf("%c%d_%d_", markSign, line, at.UnixMicro()), 1)
}
