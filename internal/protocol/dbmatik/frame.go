package dbmatik

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
)

// The limits of a document. The manual's example of a product has 6 KiB and 6 levels.
const (
	maxDocument = 8 << 20
	maxDepth    = 64
	maxElements = 100_000
	// maxKept is how much of a document that never ended is kept.
	maxKept = 64 << 10
)

var (
	errTooLong = fmt.Errorf("a document is longer than %d MiB", maxDocument>>20)
	errStray   = errors.New("text outside a document")
)

// framer cuts a stream into documents. It looks for the end of the root alone,
// so that a mistake inside one document does not cost the next.
type framer struct {
	messages name // their roots
	in       *bufio.Reader
	buf      []byte
	root     string
	depth    int  // of elements that are called like the root
	prologue int  // how much of buf is whole markup and white space before the root
	carried  bool // buf is a message's first tag, which came inside a document that was left open
}

func (e envelopes) newFramer(r io.Reader) *framer {
	return &framer{messages: evt + "|" + e.cmdAck + "|" + e.watchdog + "|" + e.watchdogAck, in: bufio.NewReaderSize(r, 32<<10)}
}

// begun reports whether something unfinished has come. A declaration or comment by itself is not.
func (f *framer) begun() bool { return f.depth > 0 || len(f.buf) > f.prologue }

// envelope tells the start of a message from content that has the same name.
var envelope = regexp.MustCompile(`(?i)\sEquipID\s*=`)

// next returns a document, well-formed or not. With errStray it returns text
// from between two. With any other error it returns what had come, and the stream is of no more use.
func (f *framer) next() ([]byte, error) {
	if f.carried {
		f.carried = false
		if document, err := f.place(0); document != nil {
			return document, err
		}
	}
	for {
		c, err := f.in.ReadByte()
		switch {
		case err != nil && !f.begun():
			return nil, err
		case err != nil:
			return f.cut(min(len(f.buf), maxKept)), err
		case len(f.buf) >= maxDocument:
			return f.cut(maxKept), errTooLong
		case c == '<' && f.depth == 0 && f.begun() && !bytes.Contains(f.buf[:min(f.prologue, 1024)], []byte("<!DOCTYPE")):
			_ = f.in.UnreadByte() // cannot fail after a read
			return f.cut(min(len(f.buf), maxKept)), errStray
		case c == '<':
			if document, err := f.markup(); document != nil || err != nil {
				return document, err
			}
		case f.begun() || c > ' ' && c != 0xEF && c != 0xBB && c != 0xBF: // white space, NUL and a byte-order mark may come between
			f.buf = append(f.buf, c)
		case f.prologue > 0 && (c == '\n' || c == '\r' || c == ' '):
			f.buf, f.prologue = append(f.buf, c), f.prologue+1
		}
	}
}

func (f *framer) cut(n int) []byte {
	document := bytes.Clone(f.buf[:n])
	f.buf, f.root, f.depth, f.prologue = nil, "", 0, 0
	return document
}

// markup reads one tag, and returns the document that it ends, if any.
func (f *framer) markup() ([]byte, error) {
	start := len(f.buf)
	f.buf = append(f.buf, '<')
	if err := f.readTag(start); err != nil {
		return f.cut(min(len(f.buf), maxKept)), err
	}
	return f.place(start)
}

// place gives the tag at start its place in the document.
func (f *framer) place(start int) ([]byte, error) {
	tag := f.buf[start:]
	label := tagName(tag)
	closing, empty := bytes.HasPrefix(tag, []byte("</")), bytes.HasSuffix(tag, []byte("/>"))
	switch {
	case len(tag) > 1 && (tag[1] == '?' || tag[1] == '!'):
		f.prologue = len(f.buf)
	case f.depth == 0 && closing:
		return f.cut(len(f.buf)), errStray
	case f.depth > 0 && !closing && len(tag) > 12 && f.messages.is(string(label)) && envelope.Match(tag):
		unfinished := f.cut(len(bytes.TrimRight(f.buf[:start], "\x00")))
		f.buf, f.carried = bytes.Clone(tag), true
		return unfinished, nil
	case f.depth == 0 && empty, closing && f.depth == 1 && bytes.EqualFold(label, []byte(f.root)):
		return f.cut(len(f.buf)), nil
	case f.depth == 0:
		f.root, f.depth = string(label), 1
	case bytes.EqualFold(label, []byte(f.root)) && closing:
		f.depth--
	case bytes.EqualFold(label, []byte(f.root)) && !empty:
		f.depth++
	}
	return nil, nil
}

// readTag reads to the end of a tag, comment or CDATA section. A tag that lacks its end stops before the next.
func (f *framer) readTag(start int) error {
	var quote byte
	for {
		c, err := f.in.ReadByte()
		if err != nil {
			return err
		} else if len(f.buf) >= maxDocument {
			return errTooLong
		}
		f.buf = append(f.buf, c)
		switch tag := f.buf[start:]; {
		case bytes.HasPrefix(tag, []byte("<!--")):
			if len(tag) >= 7 && bytes.HasSuffix(tag, []byte("-->")) {
				return nil
			}
		case bytes.HasPrefix(tag, []byte("<![CDATA[")):
			if bytes.HasSuffix(tag, []byte("]]>")) {
				return nil
			}
		case c == '<':
			f.buf = f.buf[:len(f.buf)-1]
			return f.in.UnreadByte()
		case c == quote && c != 0:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case quote == 0 && c == '>':
			return nil
		}
	}
}

func tagName(tag []byte) []byte {
	label := bytes.TrimLeft(tag, "</ ")
	if end := bytes.IndexAny(label, " \t\r\n/>"); end >= 0 {
		return label[:end]
	}
	return label
}
