package dbmatik

import (
	"encoding/xml"
	"strconv"
	"strings"
	"time"
)

// markup is XML that is ready to send. Text becomes markup only through escape.
type markup string

func escape(text string) markup {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder does not fail
	return markup(b.String())
}

func attribute(name, value string) markup {
	return " " + markup(name) + `="` + escape(value) + `"`
}

func element(name string, attributes, content markup) markup {
	return "<" + markup(name) + attributes + ">" + content + "</" + markup(name) + ">"
}

func tag(name string, content markup) markup { return element(name, "", content) }
func field(name, text string) markup         { return tag(name, escape(text)) }
func number(name string, n int) markup       { return field(name, strconv.Itoa(n)) }
func flag(name string, b bool) markup        { return field(name, strconv.FormatBool(b)) }

func each[T *module | *variable | *user | *lot | string](list []T, write func(T) markup) markup {
	var b strings.Builder
	for _, entry := range list {
		b.WriteString(string(write(entry)))
	}
	return markup(b.String())
}

func stamp() string { return stampOf(time.Now()) }

// stampOf drops the point, without which Go writes no milliseconds.
func stampOf(t time.Time) string {
	return strings.Replace(t.Format("20060102150405.000"), ".", "", 1)
}

// code is the Error of an acknowledgement or a response.
type code int

const (
	success          code = 0
	unknownMessage   code = -1
	unknownParameter code = -2

	noSuchProduct code = 1
	productInUse  code = 1
	cannotChange  code = 1
	alreadySet    code = 2

	// The manual leaves these cases without a code.
	wrongControlState code = 3
	notNow            code = 4
	badValue          code = 5
)

func (c code) outcome() markup {
	return flag("Result", c == success) + number("Error", int(c)) + field("TimeStamp", stamp())
}

// watchdog writes a WatchDog or a WatchDogAck.
func (l *Line) watchdog(root markup) markup {
	return "<" + root + attribute("EquipID", l.opts.EquipmentID) + attribute("TimeStamp", stamp()) + "/>"
}
