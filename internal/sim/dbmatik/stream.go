package dbmatik

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"
)

const (
	maxDocument = 16 << 20
	padding     = " \t\r\n\x00" // allowed between documents
)

var errMalformed = errors.New("malformed XML")

// stream cuts a connection into documents. It is an io.ByteReader, which keeps
// the decoder from reading past a document's end.
type stream struct {
	*bufio.Reader
	size   int   // of the document so far
	broken error // the connection's own error, which is not the host's fault
}

func newStream(r io.Reader) *stream { return &stream{Reader: bufio.NewReader(r)} }

func (s *stream) ReadByte() (byte, error) {
	if s.size++; s.size > maxDocument {
		return 0, errors.New("document too long")
	}
	var b byte
	b, s.broken = s.Reader.ReadByte()
	return b, s.broken
}

func (s *stream) next() (*node, error) {
	for {
		ahead, err := s.Peek(1)
		if err != nil {
			return nil, err
		}
		if ahead[0] == '<' {
			break
		}
		if strings.IndexByte(padding, ahead[0]) < 0 {
			return nil, fmt.Errorf("%w: %q outside a document", errMalformed, ahead)
		}
		_, _ = s.Discard(1) // it is buffered
	}
	s.size = 0
	doc := &node{}
	if err := xml.NewDecoder(s).Decode(doc); err != nil {
		if s.broken != nil {
			return nil, s.broken
		}
		return nil, fmt.Errorf("%w: %w", errMalformed, err)
	}
	return doc, nil
}

// crowded tells whether the start of another document has already arrived.
func (s *stream) crowded() bool {
	ahead, _ := s.Peek(s.Buffered())
	return len(bytes.TrimLeft(ahead, padding)) > 0
}

func (l *Line) write(conn net.Conn, doc markup) error {
	if err := conn.SetWriteDeadline(time.Now().Add(l.opts.Timeout)); err != nil {
		return err
	}
	_, err := io.WriteString(conn, string(doc)+"\n")
	return err
}
