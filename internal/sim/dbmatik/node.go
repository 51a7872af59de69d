package dbmatik

import (
	"encoding/xml"
	"strings"
)

// node is a parsed element. Names must match exactly, so that a host's slip
// shows. The look-ups take a nil node as an empty one.
type node struct {
	XMLName  xml.Name
	Attrs    []xml.Attr `xml:",any,attr"`
	Text     string     `xml:",chardata"`
	Children []*node    `xml:",any"`
}

func (n *node) name() string { return n.XMLName.Local }

func (n *node) attr(name string) string {
	for _, a := range n.Attrs {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (n *node) all(name string) []*node {
	if n == nil {
		return nil
	}
	var found []*node
	for _, child := range n.Children {
		if child.name() == name {
			found = append(found, child)
		}
	}
	return found
}

func (n *node) find(path ...string) *node {
	for _, name := range path {
		found := n.all(name)
		if len(found) == 0 {
			return nil
		}
		n = found[0]
	}
	return n
}

func (n *node) text(path ...string) string {
	if n = n.find(path...); n == nil {
		return ""
	}
	return strings.TrimSpace(n.Text)
}
