package oven

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/arloliu/go-secs/v2/hsmsss"
)

// wire is a host that speaks HSMS in literal bytes, without the length in front.
type wire struct {
	t    *testing.T
	conn net.Conn
}

const identityBytes = "0102 410d 474f4c482d3731305058415753 4105 312e302e30"

func selected(t *testing.T, o *Oven) wire {
	t.Helper()
	w := wire{t, must(net.Dial("tcp", o.Addr()))}
	t.Cleanup(func() { w.conn.Close() })
	succeeds(t, w.conn.SetDeadline(time.Now().Add(patience)))
	w.send("ffff 0000 0001 00000100")
	w.expect("ffff 0000 0002 00000100")
	w.expect("0000 810d 0000 00000001" + identityBytes)
	return w
}

func (w wire) send(text string) {
	w.t.Helper()
	frame := must(hex.DecodeString(strings.ReplaceAll(text, " ", "")))
	_, err := w.conn.Write(append(binary.BigEndian.AppendUint32(nil, uint32(len(frame))), frame...))
	succeeds(w.t, err)
}

func (w wire) expect(text string) {
	w.t.Helper()
	var length uint32
	succeeds(w.t, binary.Read(w.conn, binary.BigEndian, &length))
	frame := make([]byte, length)
	must(io.ReadFull(w.conn, frame))
	equal(w.t, hex.EncodeToString(frame), strings.ReplaceAll(text, " ", ""))
}

func TestBadMessagesGetStream9AndAreListed(t *testing.T) {
	o := start(t, Options{})
	w := selected(t, o)
	w.send("0000 8101 0000 00000101") // too early, so ignored
	w.send("0000 010e 0000 00000001 0102 210100 0100")
	w.send("0000 8103 0000 00000102 0101 a902 4e21")
	w.expect("0000 0104 0000 00000102 0101 a902 0001")

	w.send("0007 8101 0000 00000103")
	w.expect("0000 0901 0000 00000002 210a 0007 8101 0000 00000103")
	w.send("0000 8301 0000 00000104")
	w.expect("0000 0903 0000 00000003 210a 0000 8301 0000 00000104")
	w.send("0000 8703 0000 00000105")
	w.expect("0000 0905 0000 00000004 210a 0000 8703 0000 00000105")
	w.send("0000 8711 0000 00000106") // no list is not an empty list
	w.expect("0000 0907 0000 00000005 210a 0000 8711 0000 00000106")
	w.send("0000 0229 0000 00000107 0102 4100 0100")
	w.send("0000 060c 0000 00000009 210100")
	w.send("0000 0a03 0000 00000108 0102 210100 4102 4869") // wants no reply, and gets none
	w.send("0000 8101 0000 00000109")
	w.expect("0000 0102 0000 00000109" + identityBytes)

	equal(t, len(o.Recipes()), 3)
	equal(t, o.Display(), "Hi")
	equal(t, strings.Join(o.Received(), " "), "S1F1 S1F3 S1F1 S3F1 S7F3 S7F17 S2F41 S10F3 S1F1")
	equal(t, strings.Join(o.Faults(), "\n"), `S1F1 came before communication was established
S1F1 is for device 7, not 0
S3F1 is of an unknown stream
S7F3 is an unknown function
S7F17 has empty[0] in place of a list
S2F41 lacks the W-bit
S6F12 answers no message that waits for a reply`)
}

func TestNoHandlerTakesAWrongLayout(t *testing.T) {
	o := start(t, Options{})
	w := selected(t, o)
	w.send("0000 010e 0000 00000001 0102 210100 0100")
	sent := []byte{1}
	for k := range handlers {
		for _, body := range []string{"2501 01", "0102 0100 0100", "0105 4100"} {
			header := "0000" + hex.EncodeToString([]byte{0x80 | k.stream, k.function}) + "0000 00000200"
			sent[0]++
			w.send(header + body)
			w.expect("0000 0907 0000 000000" + hex.EncodeToString(sent) + "210a" + header)
		}
	}
	equal(t, len(o.Recipes()), 3)
}

func TestWrongReplies(t *testing.T) {
	o := start(t, Options{})
	w := selected(t, o)
	w.send("0000 810d 0000 00000101 0100") // both sides at once
	w.expect("0000 010e 0000 00000101 0102 210100" + identityBytes)
	w.send("0000 010e 0000 00000001 0102 210100 0100")
	for _, c := range []struct{ id, header, body, want string }{
		{"00000002", "0a00", "", "the host aborted S10F1"},
		{"00000003", "060c", "210100", "the host's S6F12 is no reply to S10F1"},
		{"00000004", "0a02", "a50100", "the host's S10F2 has u1[1] in place of one binary byte"},
	} {
		said := make(chan error)
		go func() { said <- o.Say("Hi") }()
		w.expect("0000 8a01 0000" + c.id + "0102 210100 4102 4869")
		w.send("0000" + c.header + "0000" + c.id + c.body)
		equal(t, (<-said).Error(), c.want)
	}
	equal(t, len(o.Faults()), 2)
}

func TestMissingReply(t *testing.T) {
	o := start(t, Options{ReplyTimeout: 20 * time.Millisecond})
	selected(t, o).expect("0000 0909 0000 00000002 210a 0000 810d 0000 00000001")
	equal(t, strings.Join(o.Faults(), "\n"), "no reply to S1F13")
}

func TestEveryTransportSurvivesADrop(t *testing.T) {
	for name, connect := range map[string]func(*testing.T) (*Oven, *host){
		"passive": func(t *testing.T) (*Oven, *host) {
			o := start(t, Options{})
			return o, attach(t, o, hsmsLink(hsmsss.WithActive(), hsmsss.WithDialer(dialler(o.Addr()))))
		},
		"active": func(t *testing.T) (*Oven, *host) {
			first := must(net.Listen("tcp", "127.0.0.1:0"))
			address := first.Addr().String()
			o := start(t, Options{Dial: address})
			return o, attach(t, o, hsmsLink(hsmsss.WithPassive(),
				hsmsss.WithListener(func(context.Context, string, string) (net.Listener, error) {
					if listener := first; listener != nil {
						first = nil
						return listener, nil
					}
					return net.Listen("tcp", address)
				})))
		},
		"SECS-I over TCP": func(t *testing.T) (*Oven, *host) {
			o := start(t, Options{SECS1: true})
			return o, attach(t, o, secs1Link(dialler(o.Addr())))
		},
		"SECS-I on a line": func(t *testing.T) (*Oven, *host) {
			listener := must(net.Listen("tcp", "127.0.0.1:0"))
			defer listener.Close()
			o := start(t, Options{Conn: must(net.Dial("tcp", listener.Addr().String()))})
			end := must(listener.Accept())
			return o, attach(t, o, secs1Link(func(context.Context, string, string) (net.Conn, error) { return end, nil }))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o, h := connect(t)
			h.subscribe(ids(4), ceLocal)
			succeeds(t, o.Say("before"))
			h.hears(`S10F1 W (B:0 "before")`)
			o.Drop()
			eventually(t, "communicating again", o.Communicating)
			succeeds(t, o.GoLocal())
			h.hears("S6F11 W (U2:1 U4:8 ((U4:1 (U1:4))))")
			equal(t, strings.Count(h.ask(1, 11, l()), "U4:"), 48) // several SECS-I blocks
			equal(t, strings.Join(o.Faults(), "; "), "")
		})
	}
}

func TestBadOptions(t *testing.T) {
	for _, opts := range []Options{{Speed: -1}, {Speed: 2e4}, {Control: 6}, {DeviceID: 0x8000}, {Listen: "127.0.0.1:0", Dial: "127.0.0.1:1"}} {
		if _, err := Start(opts); err == nil {
			t.Errorf("%+v was accepted", opts)
		}
	}
}

func TestOnlyTheNewestAreRemembered(t *testing.T) {
	entries := remember(slices.Repeat([]string{"S1F1"}, 5000), "S1F3")
	equal(t, len(entries), 5000)
	equal(t, entries[4999], "S1F3")
}
