package plant

import (
	"slices"
	"strings"
)

// RemoteCommand has a machine carry out one of its Actions.
type RemoteCommand struct {
	Name       string            `json:"name"`
	Module     string            `json:"module,omitempty"`
	Modules    []string          `json:"modules,omitempty"` // with neither, it is for the whole machine
	Parameters map[string]string `json:"parameters,omitempty"`
}

// Kind implements Command.
func (RemoteCommand) Kind() CommandKind { return KindRemoteCommand }

// Check implements Command.
func (c RemoteCommand) Check() error { return required("name", c.Name) }

// Effect implements Command.
func (c RemoteCommand) Effect() string {
	if targets := c.Targets(); len(targets) > 0 {
		return spellAction("Send", c.Name+" to module "+strings.Join(targets, ", "), c.Parameters)
	}
	return spellAction("Send", c.Name, c.Parameters)
}

// Targets returns Module and Modules, each once.
func (c RemoteCommand) Targets() []string {
	all := append([]string{c.Module}, c.Modules...)
	slices.SortFunc(all, CompareModules)
	return slices.DeleteFunc(slices.Compact(all), func(id string) bool { return id == "" })
}

func spellAction(verb, name string, parameters map[string]string) string {
	if len(parameters) == 0 {
		return verb + " " + name + "."
	}
	return verb + " " + name + " with " + spellValues(parameters) + "."
}

// Query asks a machine one of its Queries, for diagnosis.
type Query struct {
	Name       string            `json:"name"`
	Parameters map[string]string `json:"parameters,omitempty"`
}

// Kind implements Command.
func (Query) Kind() CommandKind { return KindQuery }

// Check implements Command.
func (c Query) Check() error { return required("name", c.Name) }

// Effect implements Command.
func (c Query) Effect() string { return spellAction("Ask for", c.Name, c.Parameters) }

// SetControl asks a machine to take one of its Controls.
type SetControl struct {
	State string `json:"state"`
}

// Kind implements Command.
func (SetControl) Kind() CommandKind { return KindControlState }

// Check implements Command.
func (c SetControl) Check() error { return required("state", c.State) }

// Effect implements Command.
func (c SetControl) Effect() string {
	if c.State == string(Offline) {
		return "Take the machine off-line: it stops reporting and takes no commands."
	}
	return "Set the machine's control state to " + c.State + "."
}

// SetConstants changes some of a machine's Constants.
type SetConstants struct {
	Values map[string]string `json:"values"`
}

// Kind implements Command.
func (SetConstants) Kind() CommandKind { return KindSetConstants }

// Check implements Command.
func (c SetConstants) Check() error {
	var bad Invalid
	if len(c.Values) == 0 {
		bad.Add("values", "give at least one constant")
	}
	for name, value := range c.Values {
		require(&bad, "values."+name, value)
	}
	return bad.Err()
}

// Effect implements Command.
func (c SetConstants) Effect() string { return "Set " + spellValues(c.Values) + "." }

// SetClock sets a machine's clock to the plant's time at the moment of sending.
type SetClock struct{}

// Kind implements Command.
func (SetClock) Kind() CommandKind { return KindSetClock }

// Check implements Command.
func (SetClock) Check() error { return nil }

// Effect implements Command.
func (SetClock) Effect() string { return "Set the machine's clock to the plant's time." }

// ShowMessage puts text on a machine's screen.
type ShowMessage struct {
	Text string `json:"text"`
	Dialog
}

// Dialog is how a message is shown, on a machine with Dialogs.
type Dialog struct {
	Title   string `json:"title,omitempty"`
	Type    string `json:"type,omitempty"`
	Buttons string `json:"buttons,omitempty"`
	Code    int    `json:"code,omitempty"`
	Stop    bool   `json:"stop,omitempty"`
}

// Kind implements Command.
func (ShowMessage) Kind() CommandKind { return KindTerminalMessage }

// Check implements Command.
func (c ShowMessage) Check() error { return required("text", c.Text) }

// Effect implements Command.
func (c ShowMessage) Effect() string {
	if c.Stop {
		return "Stop the machine, and show “" + c.Text + "” to the operator."
	}
	return "Show “" + c.Text + "” to the operator."
}

func required(field, value string) error {
	var bad Invalid
	require(&bad, field, value)
	return bad.Err()
}
