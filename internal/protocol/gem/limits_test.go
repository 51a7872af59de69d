package gem

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"testing"

	"linewatch/internal/link/linktest"
)

func TestLimitOfAFrame(t *testing.T) {
	linktest.Edge(t, 2<<20, "states a length of 2097153 bytes", func(stated int) error {
		ours, theirs := net.Pipe()
		defer ours.Close()
		frame := append(binary.BigEndian.AppendUint32(nil, uint32(stated)), make([]byte, stated)...)
		go func() { _, _ = theirs.Write(frame) }()
		_, err := io.CopyN(io.Discard, &frameGuard{Conn: ours}, int64(len(frame)))
		return err
	})
}

func TestLimitsOfABody(t *testing.T) {
	listOfOne, emptyList := []byte{1, 1}, []byte{1, 0}
	linktest.Edge(t, 16, "nested more than", func(depth int) error {
		_, err := decodeBody(append(bytes.Repeat(listOfOne, depth-1), emptyList...))
		return err
	})
	linktest.Edge(t, 50_000, "more than 50000 items", func(items int) error {
		list := binary.BigEndian.AppendUint16([]byte{2}, uint16(items-1)) // it is an item itself
		_, err := decodeBody(append(list, bytes.Repeat(emptyList, items-1)...))
		return err
	})
}
