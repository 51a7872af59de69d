//go:build linux

package faults

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// dialect is as much of a protocol as the proxy needs. It shares no code with the hosts or the simulators.
type dialect struct {
	fromMachine, fromHost bufio.SplitFunc
	// message reads a machine's frame.
	message func(frame []byte) message
	// answer reads a host's frame: which ticket it answers, and whether with a yes.
	answer func(frame []byte) (ticket string, yes bool)
}

type message struct {
	name   string
	raw    []byte // as the host stores it; nil if it does not
	ticket string // what an answer refers to; "" if none is due
}

const watchdog = "watchdog"

var neximWire = dialect{
	fromMachine: byLength, fromHost: byLength,
	message: func(frame []byte) message {
		raw := frame[5 : len(frame)-1]
		fields := strings.SplitN(string(raw), "\t", 3)
		m := message{fields[0], raw, fields[0] + "_ACK" + fields[1]}
		if m.name == "KEEPALIVE" {
			m.name = watchdog
		}
		return m
	},
	answer: func(frame []byte) (string, bool) {
		fields := append(strings.SplitN(string(frame[5:len(frame)-1]), "\t", 4), "0")
		return fields[0] + fields[1], fields[2] == "0"
	},
}

var flexaWire = dialect{
	fromMachine: func(data []byte, _ bool) (int, []byte, error) {
		if len(data) < 7 {
			return 0, nil, nil
		}
		length, _ := strconv.Atoi(string(data[1:6]))
		return first(data, length+8)
	},
	fromHost: endingIn(`\x00`),
	message:  func(frame []byte) message { return message{name: "event", raw: frame[7 : len(frame)-1]} },
	answer:   func([]byte) (string, bool) { return "", false },
}

var tcmxWire = dialect{
	fromMachine: endingIn(`\n`), fromHost: bufio.ScanBytes,
	message: func(frame []byte) message { return message{"D1", bytes.TrimSpace(frame), "D1"} },
	answer:  func(frame []byte) (string, bool) { return "D1", frame[0] == 0x06 },
}

var hsmsWire = dialect{
	fromMachine: byLength, fromHost: byLength,
	message: func(frame []byte) message {
		if frame[9] != 0 { // a control message
			return message{}
		}
		stream, function := frame[6]&0x7F, frame[7]
		m := message{name: fmt.Sprintf("S%dF%d", stream, function), raw: frame[4:]}
		if stream >= 5 { // streams 1 and 2 are answered without the disk
			m.ticket = string(append([]byte{stream, function + 1}, frame[10:14]...))
		}
		return m
	},
	answer: func(frame []byte) (string, bool) {
		return string(frame[6:8]) + string(frame[10:14]), bytes.Equal(frame[14:], []byte{0x21, 1, 0})
	},
}

var (
	documents = endingIn(`(</(Evt|EvtAck|Cmd|CmdAck|WatchDog|WatchDogAck)>|<(WatchDog|Cmd |Evt )[^>]*/>)\n?`)
	eventHead = regexp.MustCompile(`^<Evt(?:Ack)? ID="([^"]*)"[^>]* EvtSeqID="(\d+)"`)
)

var dbmatikWire = dialect{
	fromMachine: endingIn(`>\n`), fromHost: documents,
	message: func(frame []byte) message {
		m := message{name: "answer", raw: bytes.TrimSpace(frame)}
		if head := eventHead.FindSubmatch(m.raw); head != nil {
			m.name, m.ticket = string(head[1]), string(head[2])
		} else if bytes.HasPrefix(m.raw, []byte("<WatchDog ")) {
			m.name, m.ticket = watchdog, watchdog
		}
		return m
	},
	answer: func(frame []byte) (string, bool) {
		if head := eventHead.FindSubmatch(bytes.TrimSpace(frame)); head != nil {
			return string(head[2]), bytes.Contains(frame, []byte("<Result>true<"))
		} else if bytes.Contains(frame, []byte("<WatchDogAck")) {
			return watchdog, true
		}
		return "", false
	},
}

func byLength(data []byte, _ bool) (int, []byte, error) {
	if len(data) < 4 {
		return 0, nil, nil
	}
	return first(data, 4+int(binary.BigEndian.Uint32(data)))
}

func endingIn(pattern string) bufio.SplitFunc {
	end := regexp.MustCompile(pattern)
	return func(data []byte, _ bool) (int, []byte, error) {
		if at := end.FindIndex(data); at != nil {
			return first(data, at[1])
		}
		return 0, nil, nil
	}
}

func first(data []byte, size int) (int, []byte, error) {
	if size == 0 || len(data) < size {
		return 0, nil, nil
	}
	return size, data[:size], nil
}
