package dbmatik

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// node is an element that was read. Its methods take nil for one that is not there.
type node struct {
	name       string
	attributes []xml.Attr
	text       string // its own, trimmed
	children   []*node
	inner      string // all between its tags, as written
}

// parse reads one document. same says whether an end tag closes a start tag.
// With an error, which names the line, it returns what it had read.
func parse(text string, same func(start, end string) bool) (root *node, err error) {
	type opened struct {
		*node
		from  int64
		parts []byte
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // text is decoded already
	var stack []*opened
	var problem error
	fail := func(format string, args ...any) error {
		line, _ := decoder.InputPos()
		return fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
	}
	for elements := 0; ; {
		before := decoder.InputOffset()
		token, err := decoder.RawToken()
		if syntax := new(xml.SyntaxError); errors.As(err, &syntax) {
			return root, fmt.Errorf("line %d: %.120s", syntax.Line, syntax.Msg)
		} else if err != nil && !errors.Is(err, io.EOF) {
			return root, fail("%.120v", err)
		}
		switch t := token.(type) {
		case nil:
			if len(stack) > 0 {
				problem = fail("<%.60s> is not closed", stack[len(stack)-1].name)
			} else if root == nil && problem == nil {
				problem = fail("there is no element")
			}
			return root, problem
		case xml.Directive:
			problem = fail("a DTD is not allowed") // read on to the root, which says whom to answer
		case xml.StartElement:
			n := &node{name: fullName(t.Name), attributes: t.Attr}
			switch elements++; {
			case len(stack) >= maxDepth:
				return root, fail("elements are nested more than %d deep", maxDepth)
			case elements > maxElements:
				return root, fail("there are more than %d elements", maxElements)
			case len(stack) > 0:
				stack[len(stack)-1].children = append(stack[len(stack)-1].children, n)
			case root != nil:
				return root, fail("<%.60s> comes after the end of the document", n.name)
			default:
				root = n
			}
			if stack = append(stack, &opened{node: n, from: decoder.InputOffset()}); problem != nil {
				return root, problem
			}
		case xml.EndElement:
			if len(stack) == 0 {
				return root, fail("</%.60s> closes nothing", fullName(t.Name))
			}
			top := stack[len(stack)-1]
			if !same(top.name, fullName(t.Name)) {
				return root, fail("<%.60s> is closed by </%.60s>", top.name, fullName(t.Name))
			}
			top.text, top.inner, stack = strings.TrimSpace(string(top.parts)), text[top.from:before], stack[:len(stack)-1]
		case xml.CharData:
			if len(stack) > 0 {
				stack[len(stack)-1].parts = append(stack[len(stack)-1].parts, t...)
			} else if strings.Trim(string(t), " \t\r\n\x00") != "" && problem == nil {
				return root, fail("there is text outside the elements")
			}
		}
	}
}

func fullName(n xml.Name) string { return strings.TrimPrefix(n.Space+":"+n.Local, ":") }

func (n *node) child(want name) *node {
	if n != nil {
		for _, c := range n.children {
			if want.is(c.name) {
				return c
			}
		}
	}
	return nil
}

// within returns the element that wraps some fields or, if they come without it, n.
func (n *node) within(wrapper name) *node {
	if c := n.child(wrapper); c != nil {
		return c
	}
	return n
}

// find reads a field, as an element or an attribute.
func (n *node) find(field name) (string, bool) {
	if c := n.child(field); c != nil {
		return c.content(), true
	} else if n != nil {
		for _, a := range n.attributes {
			if field.is(a.Name.Local) {
				return strings.TrimSpace(a.Value), true
			}
		}
	}
	return "", false
}

// content is an element's text or, where it has a structure, that as written.
func (n *node) content() string {
	if len(n.children) > 0 {
		return strings.TrimSpace(n.inner)
	}
	return n.text
}

func (n *node) get(field name) string {
	text, _ := n.find(field)
	return text
}

// flag is nil for a field that says neither yes nor no.
func (n *node) flag(field name) *bool {
	switch strings.ToLower(n.get(field)) {
	case "true", "1", "ok", "good", "pass":
		return new(true)
	case "false", "0", "nok", "bad", "fail":
		return new(false)
	default:
		return nil
	}
}

func (n *node) denies(field name) bool { return !*cmp.Or(n.flag(field), new(true)) }

func (n *node) whole(field name) *int {
	if number, err := strconv.ParseInt(n.get(field), 10, 32); err == nil {
		return new(int(number))
	}
	return nil
}

// number is nil for a field that is not a finite one.
func (n *node) number(field name) *float64 {
	if number, err := strconv.ParseFloat(n.get(field), 64); err == nil && math.Abs(number) <= math.MaxFloat64 {
		return &number
	}
	return nil
}

// having returns the outermost elements with one of the fields, whatever wraps them.
func (n *node) having(fields ...name) (found []*node) {
	if n == nil {
		return nil
	}
	for _, field := range fields {
		if _, ok := n.find(field); ok {
			return []*node{n}
		}
	}
	for _, c := range n.children {
		found = append(found, c.having(fields...)...)
	}
	return found
}

// all returns the outermost elements of a name below n.
func (n *node) all(want name) (found []*node) {
	for _, c := range n.children {
		if want.is(c.name) {
			found = append(found, c)
		} else {
			found = append(found, c.all(want)...)
		}
	}
	return found
}
