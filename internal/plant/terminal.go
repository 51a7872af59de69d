package plant

import "time"

// TerminalMessage is one turn in the conversation with a machine's operator.
type TerminalMessage struct {
	ID        int64
	Direction Direction
	User      string // who sent it to the machine
	Text      string
	Dialog
	Answer       string // the button that the operator chose
	At           time.Time
	RecognisedAt time.Time
	Replaced     bool // a later message took its place on the screen before it was recognised
}

// MessageShown is a machine putting an order's text on its screen.
type MessageShown struct {
	Origin   `json:"-"`
	Order    int64  `json:"order"`
	Text     string `json:"text"`
	Ticket   string `json:"ticket"`   // what a MessageAnswered will refer to
	Replaces bool   `json:"replaces"` // the screen holds one message only
}

// MessageRecognised is the operator confirming the message on the screen.
type MessageRecognised struct {
	Origin `json:"-"`
}

// OperatorSaid is text that the operator typed at the machine.
type OperatorSaid struct {
	Origin `json:"-"`
	Text   string `json:"text"`
}

// MessageAnswered is the operator choosing a button.
type MessageAnswered struct {
	Origin `json:"-"`
	Ticket string `json:"ticket"`
	Answer string `json:"answer"`
}

// MessageRefused is a machine taking back its word that it would show a message.
type MessageRefused struct {
	Origin `json:"-"`
	Ticket string `json:"ticket"`
	Detail string `json:"detail"`
}
