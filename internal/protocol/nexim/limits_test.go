package nexim

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestLimitsOfAFrame(t *testing.T) {
	linktest.Edge(t, 32<<20-1, "states a length of 33554432 bytes", func(stated int) error {
		f, err := newFrameReader(bytes.NewReader(encodeFrame(strings.Repeat("x", stated-2)))).next()
		if f.problem != "" {
			return errors.New(f.problem)
		}
		return err
	})
	linktest.Edge(t, 500_000, "the limit is 500000", func(rows int) error {
		_, err := parse(fmt.Sprintf("BOMLIST\t1\t20260304060000\tL\tM\t1\tJ\t%d\r%s", rows, strings.Repeat("1\tP\tC1\r", rows)))
		return err
	})
}

func TestLimitsOfTextInACommand(t *testing.T) {
	d, err := linktest.Configure(Protocol, "address = '127.0.0.1:1'")
	if err != nil {
		t.Fatal(err)
	}
	linktest.Edge(t, 255, "longer than", func(n int) error {
		return d.Check(target, plant.FetchFeederList{Program: strings.Repeat("x", n)})
	})
	linktest.Edge(t, 64, "longer than", func(n int) error {
		return d.Check(target, plant.RefillParts{Module: "1", Position: slot(1), Reels: []plant.Refill{{Reel: strings.Repeat("x", n), Quantity: 1}}})
	})
}
