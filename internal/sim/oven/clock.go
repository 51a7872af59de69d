package oven

import (
	"strings"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"
)

// timeLayouts is indexed by GemTimeFormat. Go writes hundredths only behind a
// point, which the 16-byte format does not have.
var timeLayouts = [...]string{"060102150405", "20060102150405.00", "20060102150405", "2006-01-02T15:04:05.00Z07:00"}

const sixteenBytes, iso8601 = 1, 3

func (o *Oven) clock() secs2.Item {
	format := int(o.constants[ecTimeFormat])
	text := o.now().Add(o.clockOffset).Format(timeLayouts[format])
	if format == sixteenBytes {
		text = strings.Replace(text, ".", "", 1)
	}
	return secs2.A(text)
}

func (o *Oven) tellTime(r *reader, body secs2.Item) secs2.Item {
	r.headerOnly(body)
	return o.clock()
}

// setTime takes only the format that GemTimeFormat names, and the 16 bytes
// that the manual shows for S2F31.
func (o *Oven) setTime(r *reader, body secs2.Item) secs2.Item {
	text := r.text(body)
	format := int(o.constants[ecTimeFormat])
	layout := timeLayouts[format]
	if len(text) == 16 {
		text, layout = text[:14]+"."+text[14:], timeLayouts[sixteenBytes]
	} else if format == iso8601 {
		layout = time.RFC3339
	}
	at, err := time.ParseInLocation(layout, text, time.Local)
	if err != nil || r.err != nil {
		return ack(1)
	}
	o.clockOffset = time.Until(at)
	return ack(0)
}
