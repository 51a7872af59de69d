package gem

import (
	"encoding/binary"
	"fmt"
	"strings"

	"linewatch/internal/charset"
	"linewatch/internal/plant"
)

const headerSize = 10

// kind is a stream and function.
type kind struct{ stream, function byte }

func (k kind) String() string { return fmt.Sprintf("S%dF%d", k.stream, k.function) }

func (k kind) primary() bool { return k.function%2 == 1 }

func (k kind) reply() kind { return kind{k.stream, k.function + 1} }

// message is a data message. raw is its HSMS header and its body, on SECS-I too.
type message struct {
	kind
	wait    bool
	system  uint32
	body    item
	problem error
	raw     []byte
}

// readMessage takes at least a header.
func readMessage(raw []byte) message {
	m := message{kind: kind{raw[2] & 0x7F, raw[3]}, wait: raw[2]&0x80 != 0, system: binary.BigEndian.Uint32(raw[6:]), raw: raw}
	m.body, m.problem = decodeBody(raw[headerSize:])
	return m
}

func (m message) sml(c charset.Charset) string {
	var out strings.Builder
	if out.WriteString(m.String()); m.wait {
		out.WriteString(" W")
	}
	if out.WriteByte('\n'); m.body.secs != nil {
		m.body.sml(&out, c, "")
	} else if m.problem != nil {
		fmt.Fprintf(&out, "% .64X\n", m.raw[headerSize:])
	}
	return out.String() + "."
}

func (m message) report(direction plant.Direction, c charset.Charset) plant.Report {
	r := plant.Report{Message: plant.Message{Direction: direction, Name: m.String(), Raw: m.raw, Text: m.sml(c)}}
	if m.problem != nil {
		r.Problem = m.problem.Error()
	}
	return r
}
