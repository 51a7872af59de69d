package nexim

import (
	"fmt"
	"strings"
	"testing"
)

func captureLine(dir, payload string) string {
	return fmt.Sprintf(`{"logged": "2026-01-05 06:00:00,250", "dir": %q, "payload": %q}`+"\r\n", dir, payload)
}

var testCapture = "\ufeff" +
	captureLine("host_to_server", "STARTEV\t2\tM") +
	captureLine("server_to_host", "STARTEV_ACK\t2\tM\t0") +
	"\r\n" +
	captureLine("server_to_host", "KEEPALIVE\t70") +
	captureLine("server_to_host", "MCSTATECHANGE\t73\t"+stateChange) +
	captureLine("host_to_server", "MCSTATECHANGE_ACK\t73\t0\tNXT1\t2") +
	captureLine("host_to_server", "KEEPALIVE_ACK\t70") +
	captureLine("server_to_host", "KEEPALIVE\t70")

func TestReplay(t *testing.T) {
	s := serve(t)
	h, ctx, done := join(t, s), testContext(t), make(chan string, 1)
	go func() {
		res, err := Replay(ctx, s, strings.NewReader(testCapture), 1)
		done <- fmt.Sprint(res, err)
	}()
	for _, c := range [][2]string{
		{"KEEPALIVE\t70", "KEEPALIVE_ACK\t70"},
		{"MCSTATECHANGE\t73\t" + stateChange, "MCSTATECHANGE_ACK\t73\t1\tNXT1\t2"},
		{"KEEPALIVE\t70", "KEEPALIVE_ACK\t70"},
	} {
		equal(t, "event", h.hear(), c[0])
		h.say(c[1])
	}
	equal(t, "result", <-done,
		`{3 2 [line 5: got "MCSTATECHANGE_ACK\t73\t1\tNXT1\t2", captured "MCSTATECHANGE_ACK\t73\t0\tNXT1\t2"]} <nil>`)
}

func TestReplayChecksTheWholeCaptureFirst(t *testing.T) {
	s := serve(t)
	for line, want := range map[string]string{
		`{"dir": "ser`:                         "capture line 9: not a JSON object",
		"\xff\xfe":                             "capture line 9: not UTF-8",
		captureLine("up", "KEEPALIVE\t1"):      `capture line 9: dir is "up"`,
		captureLine("server_to_host", "HELLO"): `capture line 9: payload is "HELLO"`,
		`{"dir": "server_to_host", "payload": "KEEPALIVE\t1"}`: `capture line 9: logged is ""`,
		strings.Repeat("x", 41<<20):                            "capture line 9: longer than 40 MB",
	} {
		_, err := Replay(testContext(t), s, strings.NewReader(testCapture+line), 0)
		wantError(t, err, want)
	}
	_, err := Replay(testContext(t), s, strings.NewReader("\n"), 0)
	wantError(t, err, "no event")
}

func TestCaptureWithALongLine(t *testing.T) {
	text := "BOMLIST\t1\t" + strings.Repeat("x", 1<<20)
	events, err := readCapture(strings.NewReader(captureLine("server_to_host", text)))
	must(t, err)
	equal(t, "length", len(events[0].text), len(text))
}

func FuzzCapture(f *testing.F) {
	f.Add(testCapture)
	f.Fuzz(func(t *testing.T, capture string) {
		events, _ := readCapture(strings.NewReader(capture))
		for _, e := range events {
			_, seq := header(e.text)
			if _, replySeq := header(e.reply); seq == "" || e.reply != "" && replySeq != seq {
				t.Fatalf("%q was paired with %q", e.text, e.reply)
			}
		}
	})
}
