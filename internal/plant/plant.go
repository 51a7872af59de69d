// Package plant is the vocabulary of the shop floor: lines, machines, modules,
// slots, alarms, the events that machines report and the commands that people
// send. It imports nothing of ours, and every other package speaks through it.
package plant

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// Errors whose meaning is the same on a page, in the API and on the command line.
var (
	ErrNotFound  = errors.New("not found")
	ErrForbidden = errors.New("not allowed")
)

// FieldError refuses one input, in words fit for the person who gave it.
type FieldError struct {
	Field  string
	Reason string
}

// Invalid refuses a request, field by field.
type Invalid []FieldError

// Refuse returns an Invalid for a single field.
func Refuse(field, format string, args ...any) error {
	var v Invalid
	v.Add(field, format, args...)
	return v
}

// Add notes one more refused field.
func (v *Invalid) Add(field, format string, args ...any) {
	*v = append(*v, FieldError{Field: field, Reason: fmt.Sprintf(format, args...)})
}

// Include adds the refusals of another check. err is nil or an Invalid.
func (v *Invalid) Include(err error) {
	var more Invalid
	if errors.As(err, &more) {
		*v = append(*v, more...)
	}
}

// Err returns v as an error, or nil if nothing was refused.
func (v Invalid) Err() error {
	if len(v) == 0 {
		return nil
	}
	return v
}

// Reason returns why field was refused, or "".
func (v Invalid) Reason(field string) string {
	for _, e := range v {
		if e.Field == field {
			return e.Reason
		}
	}
	return ""
}

func (v Invalid) Error() string {
	parts := make([]string, len(v))
	for i, e := range v {
		parts[i] = e.Field + ": " + e.Reason
	}
	return strings.Join(parts, "; ")
}

// MaxNote is the most characters in a person's note.
const MaxNote = 2000

// CheckNote refuses a note that is too long, or not text.
func CheckNote(field, text string) error {
	if !utf8.ValidString(text) || utf8.RuneCountInString(text) > MaxNote {
		return Refuse(field, "must be text of at most %d characters", MaxNote)
	}
	return nil
}
