// Package nexim plays the equipment side of Fuji's Central Server Lite protocol.
//
// A [Server] is the socket: it takes one host and checks every reply. A [Line]
// feeds it the events of a working SMT line; [Replay] feeds it recorded ones.
// The package shares no code with the host side, so that one misreading of the
// manual cannot pass on both ends of the wire.
package nexim

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

const (
	stx = 0x02
	etx = 0x03

	maxFrame   = 16 << 20 // bytes from the host; its longest real message is a few kB
	maxSeq     = 999999
	timeLayout = "20060102150405"
	ackSuffix  = "_ACK"
)

var errFraming = errors.New("broken frame")

// frame wraps text for the wire. The length counts STX and ETX but not itself.
func frame(text string) []byte {
	b := binary.BigEndian.AppendUint32(make([]byte, 0, len(text)+6), uint32(len(text)+2))
	b = append(b, stx)
	b = append(b, text...)
	return append(b, etx)
}

func readFrame(r io.Reader) (string, error) {
	var head [4]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return "", err
	}
	size := binary.BigEndian.Uint32(head[:])
	if size < 2 || size > maxFrame {
		return "", fmt.Errorf("%w: length %d", errFraming, size)
	}
	b := make([]byte, size)
	if _, err := io.ReadFull(r, b); err != nil {
		return "", err
	}
	if b[0] != stx || b[size-1] != etx {
		return "", fmt.Errorf("%w: not between STX and ETX", errFraming)
	}
	return string(b[1 : size-1]), nil
}

// header returns the two fields that open every message.
func header(text string) (name, seq string) {
	name, rest, _ := strings.Cut(text, "\t")
	seq, _, _ = strings.Cut(rest, "\t")
	return name, seq
}

func tabs(fields ...string) string { return strings.Join(fields, "\t") }

func itoa(n int) string { return strconv.Itoa(n) }

// list writes a count and its rows. Every row ends in CR, the last one too.
func list(rows []string) string {
	var b strings.Builder
	b.WriteString(itoa(len(rows)) + "\r")
	for _, row := range rows {
		b.WriteString(row)
		b.WriteByte('\r')
	}
	return b.String()
}

// excerpt quotes text for a report, cut so that a huge message cannot fill a log.
func excerpt(text string) string {
	const most = 300
	if len(text) > most {
		return strconv.Quote(text[:most]) + "..."
	}
	return strconv.Quote(text)
}
