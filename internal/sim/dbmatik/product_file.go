package dbmatik

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	defaultProduct = "default"
	maxNesting     = 32 // indenting costs the square of the depth
)

const factoryProduct = `<Database Parameter-Type="proc">
<transport1><distance Value="%.2f"/><speedPercentage Value="100"/></transport1>
<downsetMotor><depth Value="0.18"/><SpeedPercentage Value="80"/></downsetMotor>
<jetter1><enable Value="1"/><dots Value="%d"/></jetter1>
<jetter3><enable Value="1"/><dots Value="36"/></jetter3>
<bonder><force Value="2.5"/></bonder>
<plasma><power Value="300"/></plasma>
<heatingUnit><SollwertZone1 Value="%d"/><SollwertZone2 Value="%d"/><WarnLimitZone1 Value="8"/></heatingUnit>
<heightMeasurement><limits><lower Value="0.39"/><upper Value="0.43"/></limits></heightMeasurement>
</Database>`

func factoryProducts() map[string]*node {
	return map[string]*node{
		defaultProduct: sampleProduct(14.25, 9, 150),
		"FP-Card-A":    sampleProduct(14.25, 12, 145),
		"FP-Card-B":    sampleProduct(19, 16, 160),
	}
}

func sampleProduct(pitch float64, dots, temperature int) *node {
	root, err := parseProduct(fmt.Sprintf(factoryProduct, pitch, dots, temperature, temperature+10))
	if err != nil {
		panic(err) // the text is a constant
	}
	return root
}

func parseProduct(text string) (*node, error) {
	d := xml.NewDecoder(strings.NewReader(strings.TrimPrefix(text, "\uFEFF")))
	// The text was decoded with its message, whatever it declares.
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	var root *node
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) && root != nil && !root.deeperThan(maxNesting) {
			return root, nil
		}
		if err != nil {
			return nil, errMalformed
		}
		switch t := token.(type) {
		case xml.StartElement:
			if root != nil || d.DecodeElement(&root, &t) != nil {
				return nil, errMalformed
			}
		case xml.CharData:
			if strings.TrimSpace(string(t)) != "" {
				return nil, errMalformed
			}
		}
	}
}

func (n *node) deeperThan(levels int) bool {
	return levels == 0 || slices.ContainsFunc(n.Children, func(c *node) bool { return c.deeperThan(levels - 1) })
}

// productFile lays a product out the machine's way, so a download does not
// have the bytes of the upload.
func productFile(root *node) string {
	var b strings.Builder
	b.WriteString("<?xml version=\"1.0\"?>\n")
	root.indent(&b, "")
	return b.String()
}

func (n *node) indent(b *strings.Builder, margin string) {
	b.WriteString(margin + "<" + n.name())
	for _, a := range n.Attrs {
		if a.Name.Space == "" { // products have no name spaces
			b.WriteString(string(attribute(a.Name.Local, a.Value)))
		}
	}
	if len(n.Children) == 0 && n.text() == "" {
		b.WriteString(" />\n")
		return
	}
	b.WriteString(">" + string(escape(n.text())))
	if len(n.Children) > 0 {
		b.WriteString("\n")
		for _, child := range n.Children {
			child.indent(b, margin+"  ")
		}
		b.WriteString(margin)
	}
	b.WriteString("</" + n.name() + ">\n")
}
