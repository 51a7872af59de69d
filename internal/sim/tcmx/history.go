package tcmx

import (
	"bytes"
	"time"
)

// quietEnd leaves a host the time to let the last shortage lapse. It is in simulated seconds.
const quietEnd = 5 * 60

// History gives emit the records from one time to another without waiting, and without their
// line ends, until it returns false. It returns their number.
func History(o Options, from, to time.Time, emit func(at time.Time, raw []byte) bool) (records int, err error) {
	if o, err = o.settled(); err != nil {
		return 0, err
	}
	second, end := 0, int(to.Sub(from).Seconds()*o.Speed)-quietEnd
	for next := range shortages(o.Seed) {
		if second += next.wait; second > end {
			break
		}
		at := from.Add(time.Duration(float64(second) * float64(time.Second) / o.Speed))
		record, err := next.report.record(at, o.Checksum)
		if err != nil || !emit(at, bytes.TrimRight(record, "\r\n")) {
			return records, err
		}
		records++
	}
	return records, nil
}
