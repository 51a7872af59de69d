package nexim

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode/utf8"
)

const maxCaptureLine = 40 << 20 // bytes

// A recording is one captured event and the reply that it got, if any.
type recording struct {
	line   int
	logged time.Time
	text   string
	reply  string
}

// readCapture returns the events of a capture, each paired with its reply.
func readCapture(r io.Reader) ([]recording, error) {
	var events []recording
	unanswered := map[string]int{} // SeqID to index; a SeqID may come round again
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxCaptureLine+len("\ufeff\r\n"))
	n := 0
	for lines.Scan() {
		n++
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		if len(line) == 0 {
			continue
		}
		rec, fromServer, err := parseCaptureLine(line)
		if err != nil {
			return nil, fmt.Errorf("capture line %d: %w", n, err)
		}
		rec.line = n
		name, seq := header(rec.text)
		switch isReply := strings.HasSuffix(name, ackSuffix); {
		case fromServer && !isReply:
			unanswered[seq] = len(events)
			events = append(events, rec)
		case !fromServer && isReply:
			if i, ok := unanswered[seq]; ok {
				events[i].reply = rec.text
				delete(unanswered, seq)
			}
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("capture line %d: longer than %d MB", n+1, maxCaptureLine>>20)
	case err != nil:
		return nil, fmt.Errorf("capture line %d: %w", n+1, err)
	case len(events) == 0:
		return nil, errors.New("the capture holds no event from the server")
	}
	return events, nil
}

func parseCaptureLine(line []byte) (rec recording, fromServer bool, err error) {
	// The JSON decoder would replace such bytes without a word.
	if !utf8.Valid(line) {
		return rec, false, errors.New("not UTF-8")
	}
	var entry struct {
		Logged  string `json:"logged"`
		Dir     string `json:"dir"`
		Payload string `json:"payload"`
	}
	if err := json.Unmarshal(line, &entry); err != nil {
		return rec, false, fmt.Errorf("not a JSON object with the strings logged, dir and payload: %w", err)
	}
	fromServer = entry.Dir == "server_to_host"
	if !fromServer && entry.Dir != "host_to_server" {
		return rec, false, fmt.Errorf("dir is %s, want server_to_host or host_to_server", excerpt(entry.Dir))
	}
	if name, seq := header(entry.Payload); name == "" || seq == "" || strings.Trim(seq, "0123456789") != "" {
		return rec, false, fmt.Errorf("payload is %s, want a name, a tab and a SeqID first", excerpt(entry.Payload))
	}
	// Both layouts also take a fraction of a second, after a comma or a point.
	for _, layout := range []string{time.DateTime, time.RFC3339} {
		if logged, err := time.Parse(layout, entry.Logged); err == nil {
			return recording{logged: logged, text: entry.Payload}, fromServer, nil
		}
	}
	return rec, false, fmt.Errorf("logged is %s, want a time like 2025-12-31 23:59:59,999", excerpt(entry.Logged))
}
