package shift

import (
	"testing"
	"time"
	_ "time/tzdata"
)

func TestTimesThatAClockChangeSkipsOrRepeats(t *testing.T) {
	for _, c := range []struct {
		zone, date string
		minute     int
		want       string
	}{
		{"Europe/Berlin", "2026-03-29", 119, "00:59"}, {"Europe/Berlin", "2026-03-29", 150, "01:00"}, {"Europe/Berlin", "2026-03-29", 181, "01:01"},
		{"Europe/Berlin", "2026-10-25", 150, "00:30"}, {"Europe/Berlin", "2026-10-25", 180, "02:00"},
		{"America/New_York", "2026-03-08", 150, "07:00"}, {"America/New_York", "2026-11-01", 90, "05:30"}, {"Asia/Kolkata", "2026-03-29", 360, "00:30"},
	} {
		zone, _ := time.LoadLocation(c.zone)
		date, _ := time.Parse(time.DateOnly, c.date)
		if got := wallClock(date, c.minute, zone).Format("15:04"); got != c.want {
			t.Errorf("%+v: got %s UTC", c, got)
		}
	}
}

func TestOverlapsGoRoundTheWeek(t *testing.T) {
	night := Pattern{Minutes: Minutes{22 * 60, 30 * 60}, Days: []time.Weekday{time.Saturday}, Lines: []string{"a"}}
	for _, c := range []struct {
		other Pattern
		want  bool
	}{
		{Pattern{Minutes: Minutes{300, 600}, Days: []time.Weekday{time.Sunday}}, true},
		{Pattern{Minutes: Minutes{360, 600}, Days: []time.Weekday{time.Sunday}}, false},
		{Pattern{Minutes: Minutes{300, 600}, Days: []time.Weekday{time.Saturday, time.Monday}}, false},
		{Pattern{Minutes: Minutes{300, 600}, Days: EveryDay, Lines: []string{"b"}}, false},
	} {
		if night.Overlaps(c.other) != c.want || c.other.Overlaps(night) != c.want {
			t.Errorf("%+v: want %v", c.other, c.want)
		}
	}
}
