package gem

import (
	"fmt"
	"strconv"
)

// transaction is a pair of messages: what it is for, and what the code in its reply means.
type transaction struct {
	title string
	code  string            // the name of the reply's acknowledge code, if it has one
	words map[uint64]string // for codes other than 0
}

var (
	ackc7 = map[uint64]string{
		1: "permission not granted", 2: "length error", 3: "no room for it", 4: "there is no such recipe",
		5: "mode not supported", 6: "accepted; it finishes later",
	}
	ackc10 = map[uint64]string{1: "it will not be displayed", 2: "there is no terminal"}
	cpack  = map[uint64]string{1: "unknown name", 2: "bad value", 3: "bad format"}
)

// transactions are by their primary message.
var transactions = map[kind]transaction{
	{1, 1}:  {title: "Are you there"},
	{1, 3}:  {title: "Status variables"},
	{1, 11}: {title: "Names of status variables"},
	{1, 13}: {"Establish communications", "COMMACK", map[uint64]string{1: "denied; try again"}},
	{1, 15}: {title: "Go off-line", code: "OFLACK"},
	{1, 17}: {"Go on-line", "ONLACK", map[uint64]string{1: "not allowed; its operator has taken it off-line", 2: "it is on-line already"}},
	{1, 23}: {title: "Names of events"},
	{2, 13}: {title: "Equipment constants"},
	{2, 15}: {"Set equipment constants", "EAC", map[uint64]string{
		1: "a constant does not exist", 2: "it is busy", 3: "a value is out of range", 4: "a value has the wrong type",
	}},
	{2, 17}: {title: "Date and time"},
	{2, 23}: {"Start a trace", "TIAACK", map[uint64]string{
		1: "too many variables", 2: "no more traces allowed", 3: "invalid period", 4: "group too large, or unknown variable", 5: "unknown variable, or bad group size",
	}},
	{2, 29}: {title: "Names of equipment constants"},
	{2, 31}: {"Set date and time", "TIACK", map[uint64]string{1: "invalid date or time"}},
	{2, 33}: {"Define reports", "DRACK", map[uint64]string{1: "no room", 2: "invalid format", 3: "a report is defined already", 4: "a variable does not exist"}},
	{2, 35}: {"Link reports to events", "LRACK", map[uint64]string{
		1: "no room", 2: "invalid format", 3: "an event is linked already", 4: "an event does not exist", 5: "a report does not exist",
	}},
	{2, 37}: {"Enable or disable events", "ERACK", map[uint64]string{1: "an event does not exist"}},
	{2, 39}: {"May a long message be sent", "GRANT", map[uint64]string{1: "busy; try again", 2: "no room", 3: "duplicate DATAID"}},
	{2, 41}: {"Remote command", "HCACK", map[uint64]string{
		1: "it does not know this command", 2: "it cannot do this now", 3: "a parameter is invalid",
		4: "accepted; it finishes later", 5: "it is in that condition already", 6: "there is no such object",
	}},
	{2, 43}: {"Choose what is spooled", "RSPACK", map[uint64]string{1: "rejected"}},
	{5, 1}:  {"Alarm", "ACKC5", map[uint64]string{1: "not accepted"}},
	{5, 3}:  {"Enable or disable alarms", "ACKC5", map[uint64]string{1: "an alarm does not exist"}},
	{5, 5}:  {title: "List alarms"},
	{6, 1}:  {"Trace data", "ACKC6", map[uint64]string{1: "not accepted"}},
	{6, 5}:  {"May a long report be sent", "GRANT6", map[uint64]string{1: "busy; try again", 2: "not interested"}},
	{6, 11}: {"Event report", "ACKC6", map[uint64]string{1: "not accepted"}},
	{6, 15}: {title: "An event's reports"},
	{6, 19}: {title: "One report"},
	{7, 1}: {"May a recipe be sent", "PPGNT", map[uint64]string{
		1: "it has this recipe already", 2: "no room", 3: "invalid recipe name", 4: "busy; try again", 5: "it will not accept it",
	}},
	{7, 17}: {"Delete recipes", "ACKC7", ackc7},
	{7, 19}: {title: "List recipes"},
	{7, 23}: {"Send a recipe", "ACKC7", ackc7},
	{7, 25}: {title: "Fetch a recipe"},
	{9, 1}:  {title: "Error: the device ID is not the machine's; check the link's device_id"},
	{9, 3}:  {title: "Error: the machine does not know this stream"},
	{9, 5}:  {title: "Error: the machine does not know this function"},
	{9, 7}:  {title: "Error: the machine cannot use the data in this message"},
	{9, 9}:  {title: "Error: the machine got no reply in time"},
	{9, 11}: {title: "Error: the message is too long for the machine"},
	{9, 13}: {title: "Error: the machine waited in vain for the rest of a conversation"},
	{10, 1}: {"Text from the operator", "ACKC10", ackc10},
	{10, 3}: {"Text for the operator", "ACKC10", ackc10},
}

// title says what a message is.
func (k kind) title() string {
	switch primary := (kind{k.stream, k.function - 1}); {
	case k.function == 0:
		return "Abort: the request was not carried out; a machine that is off-line answers so"
	case transactions[k].title != "":
		return transactions[k].title
	case !k.primary() && transactions[primary].title != "":
		return "Reply: " + transactions[primary].title
	default:
		return "Not a message that Linewatch knows"
	}
}

// verdict is the acknowledge code in a reply.
type verdict struct {
	name  string
	code  uint64
	words string
}

func (v verdict) String() string { return fmt.Sprintf("%s %d: %s", v.name, v.code, v.words) }

// verdictOf reads a reply's code, which stands alone or first in a list.
func (p *profile) verdictOf(reply message) (verdict, bool) {
	t, body := transactions[kind{reply.stream, reply.function - 1}], reply.body
	if body.isList() {
		body = body.at(0)
	}
	code, ok := body.whole()
	v := verdict{t.code, code, t.words[code]}
	if own := p.hcack[strconv.FormatUint(code, 10)]; t.code == "HCACK" && own != "" {
		v.words = own
	} else if code == 0 {
		v.words = "OK"
	} else if v.words == "" {
		v.words = "a code that the standard does not list"
	}
	return v, ok && t.code != ""
}
