package nexim

import (
	"slices"
	"strings"
)

// noFloorLifeLimit is the RemainingTime for a reel that we know nothing about:
// the largest allowed, since a machine may take 0 for expired.
const noFloorLifeLimit = "999999"

// harmless lists the events for which the manual says that the server carries
// on after an NG. Every other reply is a gate, or may be one, and passes.
var harmless = []string{
	"MCSTATECHANGE", "MCALARMON", "MCALARMOFF", "BOMLIST", "UNLOADCOMP", "CHANGECOMP", "ERRORREPORT",
	"PRODSTARTED", "PRODCOMPLETED", "PRODCOMPLETEDII",
	"PARTSUSAGE", "FEEDERUSAGE", "HEADUSAGE", "NOZZLEUSAGE", "HOLDERERROR",
}

// wantsReply is false for replies, and for text with no sequence number to echo.
func wantsReply(message record) bool {
	seq := strings.TrimSpace(message.get("SeqID"))
	return message.name != "" && !strings.HasSuffix(message.name, "_ACK") && seq != "" && strings.Trim(seq, "0123456789") == ""
}

// reply answers a message, also one that could be read only in part.
func reply(message record, stored bool) record {
	result := "0"
	if !stored && slices.Contains(harmless, message.name) {
		result = "1"
	}
	ack := newRecord(ackLayout(message.name))
	ack.echo(message, result)
	if ack.index("NumList") < 0 {
		return ack
	}
	for _, row := range message.rows("NumList") {
		answer := ack.add()
		answer.set("RemainingTime", noFloorLifeLimit)
		answer.set("Supply", "1") // splicing: the value for a site without dynamic alternates
		answer.set("CompChgFunction", "0")
		answer.echo(row, result)
	}
	return ack
}

// ackLayout assumes "NAME_ACK SeqID Result" for the events of other editions.
func ackLayout(name string) *layout {
	if l := layouts[name+"_ACK"]; l != nil {
		return l
	}
	return of("SeqID Result").named(name + "_ACK")
}

// echo copies every field that a request shares with its reply, byte for byte.
func (r record) echo(request record, result string) {
	for i, value := range request.values {
		r.set(request.fields[i].name, value)
	}
	r.set("Result", result)
}
