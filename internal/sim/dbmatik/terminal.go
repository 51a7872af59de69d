package dbmatik

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"
)

// Message is a terminal message on the machine's screen.
type Message struct {
	Title, Text, Type, Options string
	Stop                       bool
}

type openMessage struct {
	Message
	seqID string
	shown time.Duration // simulated
}

var buttons = map[string][]string{
	"OK":               {"OK"},
	"OKCancel":         {"OK", "Cancel"},
	"AbortRetryIgnore": {"Abort", "Retry", "Ignore"},
	"YesNoCancel":      {"Yes", "No", "Cancel"},
	"YesNo":            {"Yes", "No"},
	"RetryCancel":      {"Retry", "Cancel"},
}

// Messages lists the messages that wait for a click, oldest first.
func (l *Line) Messages() []Message {
	l.mu.Lock()
	defer l.mu.Unlock()
	var open []Message
	for _, m := range l.messages {
		open = append(open, m.Message)
	}
	return open
}

// Answer clicks a button of the oldest open message.
func (l *Line) Answer(button string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.messages) == 0 {
		return errors.New("no message is open")
	}
	if offered := buttons[l.messages[0].Options]; !slices.Contains(offered, button) {
		return fmt.Errorf("button is %q, want one of %v", button, offered)
	}
	l.click(button)
	return nil
}

func (l *Line) click(button string) {
	seqID := l.messages[0].seqID
	l.messages = l.messages[1:]
	l.reportStates()
	l.respond("SetTerminalMessageResponse", seqID, field("MessageResponse", button), success)
}

func (l *Line) stoppedByMessage() bool {
	return slices.ContainsFunc(l.messages, func(m openMessage) bool { return m.Stop })
}

func (l *Line) setTerminalMessage(cmd *node) (markup, code) {
	n := cmd.find("Message")
	stop, err := strconv.ParseBool(n.text("Stop"))
	m := Message{n.text("MessageTitle"), n.text("MessageText"), n.text("MessageType"), n.text("MessageOptions"), stop}
	if err != nil || m.Text == "" || n.find("MessageCode") == nil || buttons[m.Options] == nil ||
		!slices.Contains([]string{"Information", "Warning", "Error"}, m.Type) {
		return "", unknownParameter
	}
	l.messages = append(l.messages, openMessage{m, cmd.attr("SeqID"), l.now})
	return "", success
}
