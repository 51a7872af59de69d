package tcmx

import (
	"fmt"
	"strings"
	"time"
)

const componentWidth = 32 // bytes

// Shortage is one report.
type Shortage struct {
	Error        bool // false for the alarm that warns of one
	Status, Slot int  // the manual has statuses 1 to 9 and slots 101 to 180 and 201 to 280
	Component    string
}

var checksums = map[string]func(total byte) byte{
	"complement": func(total byte) byte { return -total },
	"sum":        func(total byte) byte { return total },
	"none":       func(byte) byte { return 0 },
}

func (s Shortage) record(at time.Time, checksum string) ([]byte, error) {
	if s.Status < 0 || s.Status > 9 || s.Slot < 0 || s.Slot > 999 ||
		len(s.Component) > componentWidth || strings.ContainsAny(s.Component, "\r\n") {
		return nil, fmt.Errorf("tcmx: %+v does not fit a record", s)
	}
	kind := 0
	if s.Error {
		kind = 1
	}
	// fmt would pad by characters, not bytes.
	component := s.Component + strings.Repeat(" ", componentWidth-len(s.Component))
	record := fmt.Appendf(nil, "D1%d,%d,%03d,%s,%s,", kind, s.Status, s.Slot, component, at.Format("20060102150405"))
	var total byte
	for _, b := range record {
		total += b
	}
	return fmt.Appendf(record, "%02X\r\n", checksums[checksum](total)), nil
}
