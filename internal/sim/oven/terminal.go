package oven

import "github.com/arloliu/go-secs/v2/secs2"

func (o *Oven) showMessage(r *reader, body secs2.Item) secs2.Item {
	fields := r.fields(body, 2)
	r.code(fields[0]) // there is one screen, whatever the TID
	text := r.text(fields[1])
	if r.err != nil {
		return nil
	}
	o.display = o.opts.Charset.Decode(text)
	if o.operator != nil {
		o.operator.noticeMessage()
	}
	return ack(0)
}

func (o *Oven) recognize() *transaction {
	o.display = ""
	return o.signal(ceRecognized)
}

func (o *Oven) say(text string) *transaction {
	encoded, err := o.opts.Charset.Encode(text)
	if err != nil {
		return failed(err)
	}
	return o.request(kind{10, 1}, o.wantsReply(ecWBitS10), secs2.L(secs2.B(0), secs2.A(encoded)))
}
