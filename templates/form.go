package templates

import (
	"net/url"

	"github.com/a-h/templ"

	"linewatch/internal/charset"
	"linewatch/internal/plant"
)

// Form is what was typed into a form, and what is wrong with it.
type Form struct {
	ID     string
	Values url.Values
	Errors plant.Invalid
}

func (f Form) id(field string) string { return f.ID + "-" + field }

// attributes ties an input to its label and to its error.
func (f Form) attributes(field string) templ.Attributes {
	a := templ.Attributes{"id": f.id(field), "name": field}
	if f.Errors.Reason(field) != "" {
		a["aria-invalid"], a["aria-describedby"] = "true", f.id(field)+"-error"
	}
	return a
}

// CommandForm is a form that sends a command, at one of its steps: being
// filled in, waiting for confirmation, or sent.
type CommandForm struct {
	Form
	Action   string
	Machine  plant.Machine
	Key      string // makes a second click on the same button harmless
	Allowed  bool   // by the user's role
	Uploads  bool
	Submit   templ.Component // a live SubmitButton
	Options  []Option        // of a list in the form
	Problems []string        // that belong to no field
	Effects  []string        // to confirm
	Reviewed string          // names Effects, so that only they can be sent
	Outcomes []templ.Component
}

// NeedsRole is the reason that a control is disabled for this user, or "" if it is allowed.
func NeedsRole(role plant.Role, allowed bool) string {
	if allowed {
		return ""
	}
	return "Needs the " + string(role) + " role."
}

func encodingOptions() []Option {
	options := []Option{{"", "Detect"}}
	for _, c := range charset.All {
		options = append(options, Option{c.String(), c.String()})
	}
	return options
}
