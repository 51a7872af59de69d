package nexim

import "strings"

// Events that have several forms, of which a host gets one.
const (
	completed   = "PRODCOMPLETED"
	completedII = "PRODCOMPLETEDII"
	checkOut    = "PCBCHECKOUT"
	checkOutII  = "PCBCHECKOUTII"
	checkOutIII = "PCBCHECKOUTIII"
)

// A selection is one SETEV: each event name, and whether the host will reply to
// it. The blank name stands for every event.
type selection map[string]bool

// form returns the form in which an event goes out, or "" if it is not wanted.
func (s selection) form(event string) (name string, ack bool) {
	ranked, ifBlank := []string{event}, event
	switch event {
	case completed:
		ranked = []string{completedII, completed}
	case checkOut:
		ranked, ifBlank = []string{checkOutIII, checkOutII, checkOut}, checkOutII
	}
	for _, name := range ranked {
		if ack, ok := s[name]; ok {
			return name, ack
		}
		if ack, ok := s[""]; ok && name == ifBlank {
			return name, ack
		}
	}
	return "", false
}

// parseSetEvents reads SETEV. Names it does not know pass, as other editions of
// the server have more events.
func parseSetEvents(text string) (machine string, events selection, err error) {
	c := openRequest(text)
	machine = c.text("MachineName", tab)
	// The real server also takes tabs where the manual has CRs.
	rowEnd := cr
	if !strings.Contains(c.rest, cr) {
		rowEnd = tab
		c.rest += tab
	}
	events = selection{}
	for n := c.number("NumList", rowEnd, 0, maxRows); n > 0 && c.err == nil; n-- {
		name := c.text("EventName", tab)
		if strings.HasSuffix(name, ackSuffix) {
			c.fail("EventName", "is a reply: "+excerpt(name))
		}
		events[name] = c.number("Ack", rowEnd, 0, 1) == 1
	}
	return machine, events, c.finish()
}

func parseStartEvents(text string) (machine string, err error) {
	c := openRequest(text)
	machine = c.text("MachineName", end)
	return machine, c.finish()
}
