package oven

import (
	"context"
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/hsmsss"
	"github.com/arloliu/go-secs/v2/logger"
	"github.com/arloliu/go-secs/v2/secs1"
	"github.com/arloliu/go-secs/v2/secs2"
)

const patience = 20 * time.Second

var (
	l, a = secs2.L, secs2.A
	none = secs2.NewEmptyItem()
)

func ids(values ...uint32) secs2.Item { return listOf(values, u4) }

// show writes an item on one line, as (U4:1 "text" B:0).
func show(item secs2.Item) string {
	if items, err := item.ToList(); err == nil {
		return "(" + strings.Join(each(items, show), " ") + ")"
	}
	if text, err := item.ToASCII(); err == nil {
		return fmt.Sprintf("%q", text)
	}
	var values string
	if v, ok := integers(item); ok {
		values = strings.Join(each(v, decimal), ",")
	} else if v, err := item.ToFloat(); err == nil {
		values = fmt.Sprint(v)
	} else if v, err := item.ToBoolean(); err == nil {
		values = fmt.Sprint(v)
	} else if v, err := item.ToBinary(); err == nil {
		return "B:" + strings.Trim(fmt.Sprintf("%d", v), "[]")
	} else {
		return ""
	}
	return strings.ToUpper(item.Type()) + ":" + strings.Trim(values, "[]")
}

func showMessage(msg *hsms.DataMessage) string {
	text := kindOf(msg).String()
	if msg.WaitBit() {
		text += " W"
	}
	return strings.TrimSpace(text + " " + show(new(reader).body(msg)))
}

// host accepts whatever the oven sends, unless told another reply.
type host struct {
	t     *testing.T
	link  hsms.Connection
	heard chan string

	mu      sync.Mutex
	replies map[kind]secs2.Item
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func succeeds(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("got  %v\nwant %v", got, want)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never came true: %s", what)
		}
	}
}

func start(t *testing.T, opts Options) *Oven {
	t.Helper()
	o, err := Start(opts)
	succeeds(t, err)
	t.Cleanup(func() { succeeds(t, o.Close()) })
	return o
}

var quiet = hsms.WithLogger(logger.NewSlog(logger.FatalLevel, false))

func dialler(address string) hsms.DialFunc {
	return func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, address)
	}
}

func hsmsLink(opts ...hsmsss.Option) hsms.Connection {
	opts = append(opts, hsmsss.WithConnectionOption(quiet), hsmsss.WithConnectionOption(hsms.WithSessionID(0)))
	return must(hsmsss.New(must(hsmsss.NewConfig("127.0.0.1", 1, opts...))))
}

func secs1Link(dial hsms.DialFunc) hsms.Connection {
	return must(secs1.New(must(secs1.NewConfig("127.0.0.1", 1, secs1.WithDialer(dial), secs1.WithConnectionOption(quiet)))))
}

func attach(t *testing.T, o *Oven, link hsms.Connection) *host {
	t.Helper()
	h := &host{t: t, link: link, heard: make(chan string, 1000),
		replies: map[kind]secs2.Item{{1, 1}: l(), {1, 13}: l(ack(0), l()), {7, 25}: l()}}
	link.AddDataMessageHandler(func(msg *hsms.DataMessage, ep hsms.SECS2Endpoint) {
		h.mu.Lock()
		reply, special := h.replies[kindOf(msg)]
		h.mu.Unlock()
		if !special {
			reply = ack(0)
		}
		if kindOf(msg) != (kind{1, 13}) {
			h.heard <- showMessage(msg)
		}
		if msg.WaitBit() {
			_ = ep.ReplyDataMessage(context.Background(), msg, reply) // fails only as the test ends
		}
	})
	succeeds(t, link.Open(t.Context(), hsms.OpenBackground))
	t.Cleanup(func() { _ = link.Close() })
	eventually(t, "communicating", o.Communicating)
	return h
}

// pair gives an oven and a host that is expected to make no mistakes.
func pair(t *testing.T, opts Options) (*Oven, *host) {
	t.Helper()
	t.Parallel()
	o := start(t, opts)
	t.Cleanup(func() { equal(t, strings.Join(o.Faults(), "; "), "") })
	return o, attach(t, o, hsmsLink(hsmsss.WithActive(), hsmsss.WithDialer(dialler(o.Addr()))))
}

func (h *host) answers(k kind, reply secs2.Item) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.replies[k] = reply
}

func (h *host) ask(stream, function byte, body secs2.Item) string {
	h.t.Helper()
	ctx, cancel := context.WithTimeout(h.t.Context(), patience)
	defer cancel()
	reply, err := h.link.SendDataMessage(ctx, stream, function, true, body)
	succeeds(h.t, err)
	if reply.Function() != function+1 {
		return showMessage(reply)
	}
	return show(must(reply.Item()))
}

func (h *host) gets(stream, function byte, body secs2.Item, want string) {
	h.t.Helper()
	equal(h.t, h.ask(stream, function, body), want)
}

func (h *host) next() string {
	h.t.Helper()
	select {
	case text := <-h.heard:
		return text
	case <-time.After(patience):
		h.t.Fatal("the oven sent nothing")
		return ""
	}
}

func (h *host) hears(want string) {
	h.t.Helper()
	equal(h.t, h.next(), want)
}

// subscribe links report 1 to the events and enables them.
func (h *host) subscribe(variables secs2.Item, events ...uint32) {
	h.t.Helper()
	h.gets(2, 33, l(u4(0), l(l(u4(1), variables))), "B:0")
	h.gets(2, 35, l(u4(0), listOf(events, func(id uint32) secs2.Item { return l(u4(id), ids(1)) })), "B:0")
	h.gets(2, 37, l(secs2.BOOLEAN(true), ids(events...)), "B:0")
}
