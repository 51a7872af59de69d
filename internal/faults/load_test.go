//go:build linux

package faults

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/sim/tcmx"
)

func (p *testPlant) runLine(ctx context.Context) {
	if err := p.line.Run(ctx, p.nxt); err != nil {
		p.t.Error(err)
	}
}

// keepAlive stands in for the simulator's own, which come every two minutes.
func (p *testPlant) keepAlive(ctx context.Context) {
	link.Every(ctx, 250*time.Millisecond, func() { _, _ = p.nxt.Send(ctx, "KEEPALIVE", "") })
}

func component(n int) string { return fmt.Sprintf("PART%07d", n) }

// runShort names each component once, so that each is one alarm.
func (p *testPlant) runShort(ctx context.Context) {
	n := 0
	link.Every(ctx, 2*p.pause, func() {
		if p.tcm.Report(tcmx.Shortage{Status: 1, Slot: 101 + n%80, Component: component(n)}) == nil {
			n++
		}
	})
}

// chat gives the oven, which keeps no ledger, messages that can be counted.
func (p *testPlant) chat(ctx context.Context) {
	n := 0
	link.Every(ctx, p.pause, func() {
		n++
		if text := fmt.Sprintf("NOTE%07d", n); p.oven.Say(text) == nil {
			p.said = append(p.said, text)
		}
	})
}

var orders = []string{
	`{"machine": "nxt.NXT1", "kind": "feeder_list", "args": {"program": %q}}`,
	`{"machine": "oven.Oven", "kind": "terminal_message", "args": {"text": %q}}`,
	`{"machine": "bio.636-360", "kind": "terminal_message", "args": {"text": %q}}`,
}

// order posts commands as a careful client would: again with the same key until
// it has an answer. Every fifth is posted once more, like a double click.
func (p *testPlant) order(ctx context.Context) {
	n, clicked := 0, false
	link.Every(ctx, p.pause, func() {
		key := fmt.Sprintf("ORDER%07d", n)
		status, _ := p.request(ctx, http.MethodPost, "/api/v1/commands", fmt.Sprintf(orders[n%len(orders)], key), key)
		if status == http.StatusAccepted && !clicked {
			p.taken = append(p.taken, key)
			if clicked = n%5 == 0; clicked {
				return
			}
		}
		if status != 0 {
			n, clicked = n+1, false
		}
	})
}
