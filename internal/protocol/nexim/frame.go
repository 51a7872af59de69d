package nexim

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
)

const (
	stx = 0x02
	etx = 0x03

	headerSize = 5 // the length and STX
	// MaxFrame is the largest length that a frame may state. A check-out with
	// the manual's 99,999 rows takes about 12 MB.
	MaxFrame = 32<<20 - 1
	// maxKept is how much of a stretch of broken bytes is stored.
	maxKept = 64 << 10
)

func encodeFrame(text string) []byte {
	frame := binary.BigEndian.AppendUint32(make([]byte, 0, len(text)+headerSize+1), uint32(len(text)+2))
	return append(append(append(frame, stx), text...), etx)
}

// frame is the text of a message, or bytes that were none.
type frame struct {
	text    string
	problem string
}

// frameReader cuts a stream into frames. It does not trust a length: memory
// grows only with the bytes that have arrived, and since STX and ETX never
// occur in text, a frame that is cut short or mislabelled spares its neighbours.
type frameReader struct {
	scanner *bufio.Scanner
	checked int // bytes of the current frame known to be free of STX and ETX
	problem string
}

func newFrameReader(r io.Reader) *frameReader {
	f := &frameReader{scanner: bufio.NewScanner(r)}
	f.scanner.Buffer(make([]byte, 16<<10), MaxFrame+2*headerSize)
	f.scanner.Split(f.split)
	return f
}

func (f *frameReader) next() (frame, error) {
	if f.scanner.Scan() {
		return frame{f.scanner.Text(), f.problem}, nil
	}
	if err := f.scanner.Err(); err != nil {
		return frame{}, err
	}
	return frame{}, io.EOF
}

func (f *frameReader) split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	if len(data) == 0 {
		return 0, nil, nil
	}
	size, problem := f.measure(data)
	if size == 0 && problem == "" {
		if !atEOF {
			return 0, nil, nil
		}
		problem = "the connection ended in the middle of this frame"
	}
	f.checked, f.problem = 0, problem
	if problem == "" {
		return size, data[headerSize : size-1], nil
	}
	for size = 1; size < len(data); size++ {
		if couldStartFrame(data[size:]) && (!atEOF || len(data)-size > headerSize) {
			break
		}
	}
	return size, data[:min(size, maxKept)], nil
}

// measure returns the size of the frame at the start of data, or why there is
// none. It returns neither if more bytes are needed.
func (f *frameReader) measure(data []byte) (size int, problem string) {
	if !couldStartFrame(data) {
		if len(data) >= headerSize && data[4] == stx {
			return 0, fmt.Sprintf("the frame states a length of %d bytes; allowed are 2 to %d", binary.BigEndian.Uint32(data), MaxFrame)
		}
		return 0, "bytes outside a frame"
	}
	if len(data) < headerSize {
		return 0, ""
	}
	stated := int(binary.BigEndian.Uint32(data))
	last := stated + 3 // where ETX belongs
	text := data[max(f.checked, headerSize):min(len(data), last)]
	if bytes.IndexByte(text, etx) >= 0 || bytes.IndexByte(text, stx) >= 0 {
		return 0, fmt.Sprintf("the frame is shorter than its stated length of %d bytes", stated)
	}
	f.checked = min(len(data), last)
	switch {
	case len(data) <= last:
		return 0, ""
	case data[last] != etx:
		return 0, fmt.Sprintf("the frame has no ETX at its stated length of %d bytes", stated)
	default:
		return last + 1, ""
	}
}

// couldStartFrame reports whether data is, as far as it goes, a length within bounds and STX.
func couldStartFrame(data []byte) bool {
	var length [4]byte
	n := copy(length[:], data)
	stated := binary.BigEndian.Uint32(length[:])
	return stated <= MaxFrame && (n < 4 || stated >= 2) && (len(data) < headerSize || data[4] == stx)
}
