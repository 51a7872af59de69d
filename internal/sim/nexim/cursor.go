package nexim

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// What must follow a field.
const (
	tab = "\t"
	cr  = "\r"
	end = ""
)

const (
	maxRows   = 9999
	maxNumber = 1<<31 - 1
)

// A cursor reads a message field by field and insists on the exact separator
// after each. It keeps the first error and reads nothing after it.
type cursor struct {
	rest string
	err  error
}

func (c *cursor) fail(field, problem string) {
	if c.err == nil {
		c.err = fmt.Errorf("%s %s", field, problem)
	}
}

func (c *cursor) text(field, then string) string {
	if c.err != nil {
		return ""
	}
	value, found, rest := c.rest, end, ""
	if i := strings.IndexAny(c.rest, tab+cr); i >= 0 {
		value, found, rest = c.rest[:i], c.rest[i:i+1], c.rest[i+1:]
	}
	if found != then {
		c.fail(field, "is followed by "+separatorName(found)+", want "+separatorName(then))
		return ""
	}
	c.rest = rest
	return value
}

func (c *cursor) number(field, then string, least, most int) int {
	value := c.text(field, then)
	n, err := strconv.Atoi(value)
	if err != nil || n < least || n > most || value[0] == '+' {
		c.fail(field, fmt.Sprintf("is %s, want %d to %d", excerpt(value), least, most))
		return 0
	}
	return n
}

// echo reads a field that has only one right value.
func (c *cursor) echo(field, then, want string) {
	if got := c.text(field, then); got != want {
		c.fail(field, "is "+excerpt(got)+", want "+excerpt(want))
	}
}

func (c *cursor) stamp() {
	value := c.text("Time", tab)
	if _, err := time.Parse(timeLayout, value); err != nil || len(value) != len(timeLayout) {
		c.fail("Time", "is "+excerpt(value)+", want YYYYMMDDhhmmss")
	}
}

// rows reads a count of at least least and calls row that many times.
func (c *cursor) rows(field string, least int, row func()) {
	for n := c.number(field, cr, least, maxRows); n > 0 && c.err == nil; n-- {
		row()
	}
}

// skip reads a separator that stands alone, as one does after a nested list.
func (c *cursor) skip(after, separator string) {
	rest, ok := strings.CutPrefix(c.rest, separator)
	if !ok {
		c.fail(after, "is not followed by "+separatorName(separator))
	}
	c.rest = rest
}

func (c *cursor) finish() error {
	if c.rest != "" {
		c.fail("the last field", "is followed by "+excerpt(c.rest))
	}
	return c.err
}

func separatorName(separator string) string {
	switch separator {
	case tab:
		return "TAB"
	case cr:
		return "CR"
	}
	return "the end"
}
