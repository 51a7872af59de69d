package nexim

import "strings"

// An answer is what a well-formed reply says.
type answer struct {
	refused bool  // a Result is NG
	badRows []int // which rows of a list are NG, counted from 0

	reels map[int][]reel // what FEEDERSETUP_ACK puts on each feeder, by row
}

// echoed lists what each plain reply repeats after its Result. In the event
// these fields follow one another, starting at MachineName.
var echoed = func() map[string][]string {
	module := []string{"MachineName", "ModuleNo"}
	production := []string{"MachineName", "ModuleNo", "LaneNo", "ProductMode", "ProgramName", "PanelNo"}
	usage := []string{"MachineName", "ModuleNo", "LaneNo", "ProgramName", "PanelNo"}
	panel := []string{"MachineName", "LaneNo", "ProgramName", "PanelID"}
	return map[string][]string{
		"MCSTATECHANGE": module, "MCALARMON": module, "MCALARMOFF": module,
		"FEEDERUSAGE": module, "HEADUSAGE": module, "NOZZLEUSAGE": module,
		"PRODSTARTED": production, completed: production, completedII: production,
		"PARTSUSAGE": usage, "HOLDERERROR": usage,
		"PCBCHECKIN": panel, checkOut: panel, checkOutII: panel, checkOutIII: panel,
		"PGCHANGEII":  {"MachineName", "ModuleNo", "LaneNo", "ProgramName"},
		"BOMLIST":     {"MachineName", "LaneNo", "ProgramName"},
		"ERRORREPORT": {},
	}
}()

// checkReply holds a reply against the manual's form for the event it answers.
// Tests send events that are unknown or cut short on purpose; the manual gives
// those no form, so only the reply's name is checked.
func checkReply(event, reply string) (answer, error) {
	name, seq := header(event)
	if name == "PRODCOMPLETEII" { // the manual's other spelling
		name = completedII
	}
	c := &cursor{rest: reply}
	c.echo("the name", tab, name+ackSuffix)
	if name == "KEEPALIVE" {
		c.echo("SeqID", end, seq)
		return answer{}, c.finish()
	}

	head, body, _ := strings.Cut(event, cr)
	fields := strings.Split(head, tab)
	fields = fields[min(4, len(fields)):] // from MachineName on
	if names, ok := echoed[name]; ok && len(fields) >= len(names) {
		c.echo("SeqID", tab, seq)
		a := readPlainReply(c, names, fields)
		return a, c.finish()
	}

	width, readRow := 6, readReelResult
	switch name {
	case "UNLOADCOMP", "CHANGECOMP":
	case "FEEDERSETUP":
		width, readRow = 3, readSetupResult
	default:
		return answer{}, c.err
	}
	rows, whole := splitRows(body, width)
	if !whole || len(fields) < 3 || fields[len(fields)-1] != itoa(len(rows)) {
		return answer{}, c.err
	}
	c.echo("SeqID", tab, seq)
	c.echo("MachineName", tab, fields[0])
	c.echo("ModuleNo", tab, fields[1])
	c.echo("NumList", cr, itoa(len(rows)))
	a := answer{reels: map[int][]reel{}}
	for i, row := range rows {
		c.echo("StageNo", tab, row[0])
		c.echo("SlotNo", tab, row[1])
		if reels, ok := readRow(c, row); !ok {
			a.refused = true
			a.badRows = append(a.badRows, i)
		} else if len(reels) > 0 {
			a.reels[i] = reels
		}
	}
	return a, c.finish()
}

func readPlainReply(c *cursor, names, values []string) answer {
	after := func(left int) string {
		if left == 0 {
			return end
		}
		return tab
	}
	a := answer{refused: c.number("Result", after(len(names)), 0, 1) == 1}
	for i, name := range names {
		c.echo(name, after(len(names)-1-i), values[i])
	}
	return a
}

// splitRows splits a list's rows and reports whether each has width fields or more.
func splitRows(body string, width int) (rows [][]string, whole bool) {
	for row := range strings.FieldsFuncSeq(body, func(r rune) bool { return r == '\r' }) {
		fields := strings.Split(row, tab)
		if len(fields) < width {
			return nil, false
		}
		rows = append(rows, fields)
	}
	return rows, true
}

func readReelResult(c *cursor, sent []string) (_ []reel, ok bool) {
	ok = c.number("Result", tab, 0, 1) == 0
	c.echo("PartNo", tab, sent[2])
	c.echo("FeederID", tab, sent[3])
	c.echo("ReelID", tab, sent[4])
	c.number("RemainingTime", cr, 0, 999999)
	return nil, ok
}

// readSetupResult reads a row of FEEDERSETUP_ACK. Its three nested lists each
// end in CR, which puts CR TAB and CR CR on the wire.
func readSetupResult(c *cursor, sent []string) (reels []reel, ok bool) {
	ok = c.number("Result", tab, 0, 2) == 0
	c.echo("FeederID", tab, sent[2])
	c.number("Supply", tab, 0, 1)
	c.echo("CompChgFunction", tab, "0")
	c.rows("NumList2", 0, func() { reels = append(reels, readReel(c)) })
	c.skip("the reel list", tab)
	c.rows("NextPosNumList", 0, func() { readPosition(c, cr) })
	c.skip("the alternate list", tab)
	c.rows("OrignalPosNumList", 0, func() { readPosition(c, cr) })
	c.skip("the original list", cr)
	return reels, ok
}
