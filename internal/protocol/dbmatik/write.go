package dbmatik

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// markup is XML in which all text is escaped.
type markup string

func escape(text string) markup {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a builder takes everything
	return markup(out.String())
}

type attribute struct {
	name
	value string
}

func element(n name, attributes []attribute, children ...markup) markup {
	var out strings.Builder
	out.WriteString("<" + n.String())
	for _, a := range attributes {
		fmt.Fprintf(&out, ` %s="%s"`, a.name, escape(a.value))
	}
	if len(children) == 0 {
		return markup(out.String() + "/>")
	}
	out.WriteString(">")
	for _, c := range children {
		out.WriteString(string(c))
	}
	return markup(out.String() + "</" + n.String() + ">")
}

func group(n name, children ...markup) markup { return element(n, nil, children...) }

func field(n name, text string) markup { return group(n, escape(text)) }

func moduleFields(module string) markup {
	return field(moduleID, module) + field(moduleName, moduleNames[module])
}

const stampLayout = "20060102150405"

func (d *driver) stamp() string {
	return strings.Replace(time.Now().In(d.Zone).Format(stampLayout+".000"), ".", "", 1)
}

// ping is a watchdog, or its acknowledgement.
func (d *driver) ping(n name) markup {
	return element(n, []attribute{{equipID, d.equipment}, {timeStamp, d.stamp()}})
}

// acknowledgement echoes what the event called itself.
func (d *driver) acknowledgement(event *node, code int) markup {
	return element(d.evtAck, []attribute{{id, event.get(id)}, {equipID, cmp.Or(event.get(equipID), d.equipment)}, {evtSeqID, event.get(evtSeqID)}},
		field(result, fmt.Sprint(code == 0)), field(errorCode, fmt.Sprint(code)), field(timeStamp, d.stamp()))
}

// The longest texts that are sent, in characters. The manual gives no limits.
const (
	maxName = 100
	maxText = 2000
	maxFile = 1 << 20
)

// checkText refuses what XML or the link's encoding cannot carry. A name has no line breaks.
func (d *driver) checkText(text string, longest int) error {
	if utf8.RuneCountInString(text) > longest {
		return fmt.Errorf("is longer than %d characters", longest)
	}
	for _, r := range text {
		if spacing := slices.Contains([]rune("\t\r\n"), r); unicode.IsControl(r) && (!spacing || longest == maxName) || r == 0xFFFE || r == 0xFFFF {
			return fmt.Errorf("holds the control character %U", r)
		}
	}
	_, err := d.Charset.Encode(text)
	return err
}
