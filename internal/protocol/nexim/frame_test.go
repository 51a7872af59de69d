package nexim

import (
	"bytes"
	"io"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"pgregory.net/rapid"

	"linewatch/internal/link"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestMain(m *testing.M) { linktest.Main(m) }

// readAll returns the texts of the good frames, and the problems of the rest.
func readAll(r io.Reader) (texts, problems []string) {
	for frames := newFrameReader(r); ; {
		switch f, err := frames.next(); {
		case err != nil:
			return texts, problems
		case f.problem != "":
			problems = append(problems, f.problem)
		default:
			texts = append(texts, f.text)
		}
	}
}

func TestFrameBytes(t *testing.T) {
	if got, want := encodeFrame("KEEPALIVE_ACK\t7"), "\x00\x00\x00\x11\x02KEEPALIVE_ACK\t7\x03"; string(got) != want {
		t.Errorf("got %q", got)
	}
}

func TestBrokenFramesSpareTheirNeighbours(t *testing.T) {
	const good = "\x00\x00\x00\x0d\x02KEEPALIVE\t1\x03"
	for broken, problem := range map[string]string{
		"junk":                              "outside a frame",
		"\x00\x00\x00\x00\x02\x03":          "length of 0 bytes",
		"\xff\xff\xff\xff\x02A\t1\x03":      "length of 4294967295 bytes",
		"\x02\x00\x00\x00\x02A\t1\x03":      "length of 33554432 bytes",
		"\x01\xff\xff\xff\x02A\t1\x03":      "shorter than its stated length of 33554431",
		"\x00\x00\x00\x40\x02CUT\tSHORT":    "shorter than its stated length",
		"\x00\x00\x00\x04\x02TOO\tLONG\x03": "no ETX",
		"\x00\x00\x00\x05\x02A\t1":          "no ETX",
	} {
		stream := good + broken + good
		texts, problems := readAll(strings.NewReader(stream))
		if len(texts) != 2 || len(problems) != 1 || !strings.Contains(problems[0], problem) {
			t.Errorf("%q: texts %q, problems %q", broken, texts, problems)
		}
		if texts, _ := readAll(iotest.OneByteReader(strings.NewReader(stream))); len(texts) != 2 {
			t.Errorf("%q, a byte at a time: texts %q", broken, texts)
		}
	}
}

func TestFalseLengthsAndCountsAllocateLittle(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	readAll(strings.NewReader("\x01\xff\xff\xff\x02PCBCHECKIN\t1"))
	_, err := parse(wire("BOMLIST|1|T|L|M|1|J|499999~1|P|C~"))
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 || err == nil {
		t.Errorf("allocated %d bytes; error %v", used, err)
	}
}

var fieldText = rapid.StringMatching(`[A-Za-z0-9 $_é-]{0,6}`)

func TestFramesSurviveAnySplitAndGarbage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfN(rapid.StringMatching(`[A-Z\t\r0-9]{0,800}`), 1, 6).Draw(t, "texts")
		var stream []byte
		for _, text := range want {
			garbage := rapid.SliceOfN(rapid.ByteRange(3, 255), 0, 12).Draw(t, "garbage")
			stream = slices.Concat(stream, garbage, encodeFrame(text))
		}
		var chunks []io.Reader
		for len(stream) > 0 {
			n := rapid.IntRange(1, len(stream)).Draw(t, "chunk")
			chunks, stream = append(chunks, bytes.NewReader(stream[:n])), stream[n:]
		}
		if got, _ := readAll(io.MultiReader(chunks...)); !slices.Equal(got, want) {
			t.Fatalf("got %q", got)
		}
	})
}

func drawRecord(t *rapid.T, l *layout) record {
	r := newRecord(l)
	for i, f := range l.fields {
		if f.rows == nil {
			r.values[i] = fieldText.Draw(t, f.name)
			continue
		}
		for range rapid.IntRange(0, 3).Draw(t, f.name) {
			r.lists[i] = append(r.lists[i], drawRecord(t, f.rows))
		}
	}
	return r
}

func TestEveryLayoutReadsWhatItWrites(t *testing.T) {
	names := slices.Sorted(maps.Keys(layouts))
	rapid.Check(t, func(t *rapid.T) {
		text := drawRecord(t, layouts[rapid.SampledFrom(names).Draw(t, "name")]).String()
		if r, err := parse(text); err != nil || r.String() != text {
			t.Fatalf("%q came back as %q, %v", text, r, err)
		}
	})
}

func FuzzStream(f *testing.F) {
	for _, c := range eventCases {
		f.Add([]byte(framed(wire(c.in))))
	}
	f.Add([]byte(framed(wire("FEEDERLIST_ACK|3|0|M||J11~2|1|5|W|8|1~P~|1~C~~"))))
	s := &session{driver: &driver{Site: link.Site{Zone: time.UTC}, refill: refillWithFeeder}}
	f.Fuzz(func(t *testing.T, stream []byte) {
		for frames := newFrameReader(bytes.NewReader(stream)); ; {
			frame, err := frames.next()
			if err != nil {
				return
			}
			report, message := s.understand(frame)
			s.Explain(report.Message)
			if report.Problem != "" && report.Events != nil && report.Name != "MCSTATECHANGE" {
				t.Fatalf("an unreadable message has effects: %+v", report)
			}
			if !wantsReply(message) {
				continue
			}
			answer := new(driver).reply(message, ruling{stored: true}).String()
			if texts, problems := readAll(bytes.NewReader(encodeFrame(answer))); problems != nil || !reflect.DeepEqual(texts, []string{answer}) {
				t.Fatalf("the reply %q is not one frame", answer)
			}
		}
	})
}

func BenchmarkDecodeUsage(b *testing.B) {
	text := wire("PARTSUSAGE|1|" + head + "|1|1|J|1|20~" + strings.Repeat("1|5|P00001||8|8|0|0|0|0|0|0~", 20))
	var events []plant.Event
	for b.Loop() {
		message, _ := parse(text)
		events, _ = decode(link.Site{Zone: time.UTC}, message)
	}
	if len(events) != 2 {
		b.Fatal(events)
	}
}
