package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"strings"
)

// Nexim's framing, for the machines and for the floor.

func writeFrame(w io.Writer, text string) error {
	frame := binary.BigEndian.AppendUint32(make([]byte, 0, len(text)+6), uint32(len(text)+2))
	_, err := w.Write(append(append(append(frame, 2), text...), 3))
	return err
}

func readFrame(r *bufio.Reader) ([]byte, error) {
	var head [4]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return nil, err
	}
	size := binary.BigEndian.Uint32(head[:])
	if size < 2 || size > 1<<20 {
		return nil, errors.New("a frame has an impossible length")
	}
	body := make([]byte, size)
	_, err := io.ReadFull(r, body)
	return body[1 : size-1], err
}

// headOf returns a message's name, its sequence number, and the rest.
func headOf(text []byte) (name, seq, rest string) {
	name, rest, _ = strings.Cut(string(text), "\t")
	seq, rest, _ = strings.Cut(rest, "\t")
	return name, seq, rest
}
