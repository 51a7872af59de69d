package gem

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/arloliu/go-secs/v2/secs2"

	"linewatch/internal/plant"
)

// visitPatience is how long a visit waits for a tool that has to dial us.
const visitPatience = 30 * time.Second

// visit establishes communications, runs ask, and leaves. Nothing is stored, so
// nothing that the tool reports meanwhile is acknowledged.
func (d *driver) visit(ctx context.Context, ask func(x *exchange, tool string) (string, error)) (string, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	impatience := time.AfterFunc(visitPatience, cancel)
	x, err := d.connect(ctx, func(plant.Report) {})
	if impatience.Stop(); err != nil {
		return "", err
	}
	var reading sync.WaitGroup
	defer reading.Wait()
	defer func() { _ = x.close() }()
	reading.Go(func() {
		x.read(func(m message) {
			switch {
			case !m.primary() || m.stream == 9:
				x.settle(m)
			case m.kind == kind{1, 13}:
				x.answer(m, 14, acceptCommunication())
			default:
				x.answer(m, 0, nil)
			}
		})
	})
	reply, err := x.ask(ctx, request{kind: kind{1, 13}, body: secs2.L()})
	if x.life.Err() != nil {
		return "", context.Cause(x.life)
	} else if v, ok := d.profile.verdictOf(reply); err != nil || !ok || v.code != 0 {
		return "", notCommunicating(err)
	}
	return ask(x, reply.body.at(1).text(d.Charset))
}

func acceptCommunication() secs2.Item { return secs2.L(secs2.B(0), secs2.L()) }

func (d *driver) Probe(ctx context.Context) (string, error) {
	return d.visit(ctx, func(x *exchange, tool string) (string, error) {
		_, err := x.ask(ctx, request{kind: kind{1, 1}})
		if errors.Is(err, errAborted) {
			return fmt.Sprintf("%q communicates, and is off-line: it reports nothing until someone takes it on-line", tool), nil
		}
		return fmt.Sprintf("%q communicates, and is on-line", tool), err
	})
}
