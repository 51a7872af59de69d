package flexa

import (
	"bytes"
	"regexp"
	"strconv"

	"linewatch/internal/charset"
)

const (
	// maxFrame is what five digits can count, with the header and the last comma.
	maxFrame = 99_999 + 8
	// maxStray is how much text outside frames is gathered before it is put aside.
	maxStray = 64 << 10
)

var (
	header = regexp.MustCompile(`,\d{5}\t`)
	// leading is a header at the start of what is unread. The comma before may have ended the last frame.
	leading = regexp.MustCompile(`^,?(\d{5})\t`)
	// nextFrame can stand inside no frame's data, where a comma, five digits and a tab can.
	nextFrame = regexp.MustCompile(`,\d{5}\t(\[|[^\t]{1,80}<>|ServerInf|CCMCLIST|GET|EOT)`)
	unframed  = regexp.MustCompile(`^(?s:ServerInf[^\n]*\n|(CCMCLIST|GET\w*SELECTEVENT)\r?\n(.*?\n)??EOR|EOT)`)
)

// piece is a message, or with a problem what stood in the place of one.
type piece struct {
	data    []byte
	problem string
}

// cut takes the first piece from what has come, and returns how many bytes that used: 0 if it needs more.
func cut(buf []byte, atEOF bool, set charset.Charset) (piece, int) {
	if filling := len(buf) - len(bytes.TrimLeft(buf, "\x00\r\n ")); filling > 0 {
		return piece{}, filling
	}
	if found := leading.FindSubmatch(buf); found != nil {
		length, _ := strconv.Atoi(string(found[1]))
		if p, used := cutFrame(buf[len(found[0]):], length, atEOF, set); used >= 0 {
			return p, len(found[0]) + used
		}
		return piece{}, 0
	}
	end := len(buf)
	if at := header.FindIndex(buf); at != nil {
		end = at[0]
	}
	switch reply := unframed.Find(buf[:end]); {
	case reply != nil:
		return piece{data: reply}, len(reply)
	case end == len(buf) && !atEOF && end < maxStray:
		return piece{}, 0
	case end == len(buf) && !atEOF:
		end -= len(",00000") // a header may have begun
	}
	return piece{buf[:end], "it is outside any frame"}, end
}

// cutFrame believes a length only if a comma stands where it says, and no other frame begins before that.
// It returns -1 if it needs more.
func cutFrame(rest []byte, length int, atEOF bool, set charset.Charset) (piece, int) {
	next := nextFrame.FindIndex(rest)
	if length < len(rest) && rest[length] != ',' {
		length = bytesOf(length, rest, set)
	}
	switch {
	case length < len(rest) && rest[length] == ',' && (next == nil || next[0] >= length):
		return piece{data: rest[:length]}, length + 1
	case next != nil:
		return piece{rest[:next[0]], "its length is not the " + strconv.Itoa(length) + " that its frame says"}, next[0]
	case atEOF || len(rest) > maxFrame:
		return piece{rest, "its frame does not end"}, len(rest)
	default:
		return piece{}, -1
	}
}

// bytesOf is for a length that counts characters. It returns their bytes or, if not all have come, the length.
func bytesOf(characters int, data []byte, set charset.Charset) int {
	text := []rune(set.Decode(string(data[:min(len(data), 3*characters+1)])))
	if len(text) <= characters || text[characters] != ',' {
		return characters
	}
	raw, err := set.Encode(string(text[:characters]))
	if err != nil {
		return characters
	}
	return len(raw)
}
