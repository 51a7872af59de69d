package oven

import (
	"slices"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/secs2"
)

const maxBody = 256 << 10 // bytes; a report of every variable takes under 1 KiB

// A handler returns the reply's body. It reads the whole message first and
// changes nothing once the reader has failed; its result is then ignored.
type handler func(*Oven, *reader, secs2.Item) secs2.Item

var handlers = map[kind]handler{
	{1, 1}:  (*Oven).areYouThere,
	{1, 3}:  (*Oven).statusValues,
	{1, 11}: (*Oven).statusNames,
	{1, 13}: (*Oven).hostEstablishes,
	{1, 15}: (*Oven).hostRequestsOffline,
	{1, 17}: (*Oven).hostRequestsOnline,
	{2, 13}: (*Oven).constantValues,
	{2, 15}: (*Oven).setConstants,
	{2, 17}: (*Oven).tellTime,
	{2, 23}: (*Oven).startTrace,
	{2, 29}: (*Oven).constantNames,
	{2, 31}: (*Oven).setTime,
	{2, 33}: (*Oven).defineReports,
	{2, 35}: (*Oven).linkReports,
	{2, 37}: (*Oven).enableEvents,
	{2, 39}: (*Oven).grantMultiBlock,
	{2, 41}: (*Oven).remoteCommand,
	{2, 43}: (*Oven).resetSpooling,
	{5, 3}:  (*Oven).enableAlarm,
	{5, 5}:  (*Oven).listAlarms,
	{6, 15}: (*Oven).eventOnRequest,
	{6, 19}: (*Oven).reportOnRequest,
	{7, 1}:  (*Oven).grantRecipe,
	{7, 17}: (*Oven).deleteRecipes,
	{7, 19}: (*Oven).listRecipes,
	{7, 23}: (*Oven).takeRecipe,
	{7, 25}: (*Oven).giveRecipe,
	{10, 3}: (*Oven).showMessage,
}

var (
	streams        = []byte{1, 2, 5, 6, 7, 10}
	replyOptional  = []kind{{5, 3}, {10, 3}}
	allowedOffline = []kind{{1, 13}, {1, 17}}
)

func (o *Oven) receive(msg *hsms.DataMessage) {
	k := kindOf(msg)
	primary := k.function%2 == 1
	if primary {
		o.received = remember(o.received, k.String())
	}
	switch {
	case msg.SessionID() != o.opts.DeviceID:
		o.fault("%v is for device %d, not %d", k, msg.SessionID(), o.opts.DeviceID)
		o.complain(unknownDevice, msg)
	case !primary:
		o.receiveReply(msg)
	case !o.communicating() && k != kind{1, 13}:
		if o.opts.Conn == nil { // on a serial line the host cannot see that the oven started over
			o.fault("%v came before communication was established", k)
		}
	case !o.control.online() && !slices.Contains(allowedOffline, k):
		if msg.WaitBit() {
			o.enqueue(kind{k.stream, 0}, false, msg.ID(), secs2.NewEmptyItem())
		}
	case !slices.Contains(streams, k.stream):
		o.fault("%v is of an unknown stream", k)
		o.complain(unknownStream, msg)
	case handlers[k] == nil:
		if k != (kind{1, 23}) { // a host may fairly ask any GEM tool for its events' names
			o.fault("%v is an unknown function", k)
		}
		o.complain(unknownFunction, msg)
	case msg.BodyLen() > maxBody:
		o.fault("%v is too long", k)
		o.complain(dataTooLong, msg)
	case !msg.WaitBit() && !slices.Contains(replyOptional, k):
		o.fault("%v lacks the W-bit", k)
	default:
		o.answer(k, msg)
	}
}

func (o *Oven) answer(k kind, msg *hsms.DataMessage) {
	c := o.host
	place := len(c.queue)
	var r reader
	reply := handlers[k](o, &r, r.body(msg))
	if r.err != nil {
		o.fault("%v %v", k, r.err)
		o.complain(illegalData, msg)
		return
	}
	if !msg.WaitBit() {
		return
	}
	// The reply goes ahead of the events that the request caused.
	if t := o.enqueue(kind{k.stream, k.function + 1}, false, msg.ID(), reply); !t.finished() {
		c.queue = slices.Insert(c.queue[:len(c.queue)-1], place, t)
	}
}
