package oven

import (
	"strconv"
	"strings"

	"github.com/arloliu/go-secs/v2/secs2"
)

// HCACK
const (
	noSuchCommand = 1
	notNow        = 2
	badParameter  = 3
	notRemote     = 0x40 // the vendor's own code
)

// CPACK
const (
	unknownName = 1
	badValue    = 2
	badFormat   = 3
)

type parameter struct {
	name  string
	value secs2.Item
}

func (p parameter) refuse(code byte) secs2.Item { return secs2.L(secs2.A(p.name), ack(code)) }

func commandReply(code byte, refused ...secs2.Item) secs2.Item {
	return secs2.L(ack(code), secs2.L(refused...))
}

func (o *Oven) remoteCommand(r *reader, body secs2.Item) secs2.Item {
	fields := r.fields(body, 2)
	name := r.text(fields[0])
	parameters := each(r.list(fields[1]), func(entry secs2.Item) parameter {
		pair := r.fields(entry, 2)
		return parameter{r.text(pair[0]), pair[1]}
	})
	if r.err != nil {
		return nil
	}
	switch strings.ToUpper(name) {
	case "PP_SELECT":
		return o.selectLot(parameters)
	case "GO_LOCAL":
		return o.switchControl(onlineLocal, parameters)
	case "GO_REMOTE":
		return o.switchControl(onlineRemote, parameters)
	}
	return commandReply(noSuchCommand)
}

func (o *Oven) switchControl(to controlState, parameters []parameter) secs2.Item {
	if len(parameters) > 0 {
		return commandReply(badParameter, each(parameters, func(p parameter) secs2.Item { return p.refuse(unknownName) })...)
	}
	if o.control == to {
		return commandReply(notNow)
	}
	o.enter(to)
	return commandReply(0)
}

func (o *Oven) selectLot(parameters []parameter) secs2.Item {
	if o.control != onlineRemote {
		return commandReply(notRemote)
	}
	var next lot
	var refused []secs2.Item
	named := false
	for _, p := range parameters {
		named = named || strings.EqualFold(p.name, "PPID")
		if code := o.fillIn(&next, p); code != 0 {
			refused = append(refused, p.refuse(code))
		}
	}
	if !named {
		refused = append(refused, parameter{name: "PPID"}.refuse(badValue))
	}
	switch {
	case len(refused) > 0:
		return commandReply(badParameter, refused...)
	case o.process.baking():
		return commandReply(notNow)
	}
	o.load(next)
	return commandReply(0)
}

// fillIn returns the parameter's CPACK.
func (o *Oven) fillIn(l *lot, p parameter) byte {
	text, err := p.value.ToASCII()
	var valid bool
	switch strings.ToUpper(p.name) {
	case "PPID":
		l.recipe, valid = text, o.recipes[text] != nil
	case "LOTID":
		l.id, valid = text, len(text) <= maxName
	case "LOTQTY":
		_, notNumber := strconv.ParseUint(text, 10, 32)
		l.quantity, valid = text, notNumber == nil
	default:
		return unknownName
	}
	switch {
	case err != nil:
		return badFormat
	case !valid:
		return badValue
	}
	return 0
}

func (o *Oven) load(l lot) { o.process.load(l, newSchedule(o.recipes[l.recipe], o.opts.Stepped)) }
