package gem

import (
	"strings"
	"testing"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"
	"pgregory.net/rapid"

	"linewatch/internal/charset"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/settings"
)

// drawItem returns an item and how deep its lists go.
func drawItem(t *rapid.T, room int) (secs2.Item, int) {
	if room == 0 || rapid.IntRange(0, 9).Draw(t, "leaf") == 0 {
		leaf, _ := encodeValue(rapid.SampledFrom(formats).Draw(t, "format"), "1")
		return leaf, 0
	}
	child, depth := drawItem(t, room-1)
	return secs2.L(secs2.A(rapid.StringN(0, 300, -1).Draw(t, "text")), child), depth + 1
}

func TestTheGuardPassesExactlyWhatIsWholeAndShallow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		whole, depth := drawItem(t, 20)
		body := whole.ToBytes()
		if got, err := decodeBody(body); (err == nil) != (depth <= MaxDepth) || err == nil && !secs2.Equal(got.secs, whole) {
			t.Fatalf("depth %d: %v", depth, err)
		}
		if guard(body[:rapid.IntRange(0, len(body)-1).Draw(t, "cut")]) == nil {
			t.Fatal("a part of it passed")
		}
	})
}

func TestAValueIsSentExactlyOrNotAtAll(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := plant.FormatNumber(float64(rapid.Int64Range(-1<<40, 1<<40).Draw(t, "n")) / rapid.SampledFrom([]float64{1, 10}).Draw(t, "by"))
		if encoded, err := encodeValue(rapid.SampledFrom(formats).Draw(t, "format"), value); err == nil && (item{encoded}).text(charset.Charset{}) != value {
			t.Fatalf("%s became %s", value, encoded.ToSML())
		}
	})
}

func TestClockFormats(t *testing.T) {
	zone := time.FixedZone("", 3600)
	want := time.Date(2026, 3, 4, 5, 6, 7, 0, zone)
	for _, text := range []string{"260304050607", "20260304050607", "2026030405060700", "2026-03-04T05:06:07.00+01:00"} {
		if got, err := parseClock(text, zone); err != nil || !got.Equal(want) || formatClock(want, text) != text {
			t.Errorf("%s: %s, %v, %s", text, got, err, formatClock(want, text))
		}
	}
}

func TestProfileMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"\n[status]\nstate = 7":                                      "p.toml:3: status.state: there is no variable with the ID 7",
		"id_format = 'U1'\nvariable = [\n{id = 256, name = 'V'}]":    "p.toml:3: variable.id: is needed, as a whole number that fits U1",
		"states.1.state = 'busy'":                                    `p.toml:1: states.1.state: "busy" is not one of`,
		"[[constant]]\nid = 1\nname = 'C'\nmin = 2\nmax = 1":         "p.toml:5: constant.max: is below min",
		"[recipe]\nfamily = 'f'\nparameter = [{name = 'A', mx = 1}]": "p.toml:3: recipe.parameter.mx: unknown key",
		"base = 'other'":                                             "p.toml:1: base: is not a built-in profile",
	} {
		file, err := settings.Parse("p.toml", []byte(text))
		if err == nil {
			_, err = readProfile(file)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzProfile(f *testing.F) {
	f.Add(small)
	f.Add("base = 'gp-oven-stepped'\nmachine = 'X'")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := settings.Parse("p.toml", []byte(text))
		if err != nil {
			return
		}
		if p, err := readProfile(file); err == nil && p.ids(p.watched).Error() != nil {
			t.Fatalf("a profile passed whose IDs cannot be sent: %v", p.ids(p.watched).Error())
		}
	})
}

func FuzzMessage(f *testing.F) {
	for _, seed := range []string{"86 0B 0103 A501 01 A501 03 0101 0102 A501 03 0102 4101 'R' A501 02", "85 01 0103 2101 82 B104 00000007 4103 'Hot'", "09 07 210A 0000 8229 0000 00000001", statusHead + "4100"} {
		f.Add(bytesOf(seed)[0], bytesOf(seed)[1], []byte(bytesOf(seed)[2:]))
	}
	configured, err := linktest.Configure(Protocol, "address = '127.0.0.1:1'\nprofile = 'gp-oven'")
	if err != nil {
		f.Fatal(err)
	}
	s := &session{exchange: &exchange{driver: configured.(*driver)}}
	f.Fuzz(func(t *testing.T, stream, function byte, body []byte) {
		m := readMessage(append([]byte{0, 0, stream, function, 0, 0, 0, 0, 0, 1}, body...))
		report := m.report(plant.In, s.Charset)
		if len(s.Explain(report.Message)) == 0 || !strings.HasPrefix(report.Text, m.String()) {
			t.Fatalf("%q is not explained", report.Text)
		}
		for _, mean := range []func(message) ([]plant.Event, error){s.alarm, s.trace, s.event, s.operatorText, s.alarmList} {
			_, _ = mean(m)
		}
		_, _ = s.decodeRecipe(m.body)
		s.judge(m)
	})
}
