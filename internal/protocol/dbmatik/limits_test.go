package dbmatik

import (
	"io"
	"strings"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestLimitsOfADocument(t *testing.T) {
	read := func(text string) error {
		document, err := envelopes{}.newFramer(strings.NewReader(text)).next()
		if err == nil {
			_, err = parse(string(document), strings.EqualFold)
		}
		return err
	}
	linktest.Edge(t, 8<<20, "longer than 8 MiB", func(n int) error { return read(linktest.Pad(n, "<Evt>", "x", "</Evt>")) })
	linktest.Edge(t, 64, "nested more than", func(n int) error { return read(strings.Repeat("<a>", n) + strings.Repeat("</a>", n)) })
	linktest.Edge(t, 100_000, "more than 100000 elements", func(n int) error { return read("<Evt>" + strings.Repeat("<a/>", n-1) + "</Evt>") })
}

func TestLimitsOfACommand(t *testing.T) {
	d, err := linktest.Configure(Protocol, "address = '127.0.0.1:1'\nlisten = '127.0.0.1:2'")
	if err != nil {
		t.Fatal(err)
	}
	linktest.Edge(t, 100, "longer than", func(n int) error {
		return d.Check(plant.Machine{}, plant.ShowMessage{Text: "x", Dialog: plant.Dialog{Title: strings.Repeat("ä", n)}})
	})
	linktest.Edge(t, 2000, "longer than", func(n int) error {
		return d.Check(plant.Machine{}, plant.ShowMessage{Text: strings.Repeat("ä", n)})
	})
	linktest.Edge(t, 1<<20, "larger than 1 MiB", func(n int) error {
		_, err := decodeProduct([]byte(linktest.Pad(n, "<a>", "x", "</a>")), "")
		return err
	})
}

func TestLimitOfCallers(t *testing.T) {
	p := connect(t, "") // the machine is the first
	greet := func() {
		p.write("<Hello/>")
		p.expect(ack("", "", -1))
	}
	p.dial()
	greet()
	oldest, acks := p.events, p.acks
	for range 6 {
		p.dial()
		greet()
	}
	p.events, p.acks = oldest, acks
	greet()
	p.dial()
	greet()
	if _, err := io.ReadAll(acks); err != nil {
		t.Errorf("the oldest stray of nine callers: %v", err)
	}
}
