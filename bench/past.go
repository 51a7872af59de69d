package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"linewatch/internal/app"
	"linewatch/internal/config"
)

// A line of the history runs round the clock, and repeats itself after a period.
const (
	historyLines = 10
	period       = 4 * time.Hour
	tact         = 36 * time.Second
	jobLength    = 2 * time.Hour
	changeover   = 10 * time.Minute
	stopEvery    = 32 // panels
	stopLength   = 2 * time.Minute
)

// past is up to one period of a line.
type past struct {
	at         time.Time
	length     time.Duration
	traceEvery int // panels

	line   int
	seq    int
	emit   func(time.Time, []byte) bool
	panels int
}

func (p *past) send(m message) {
	p.seq, p.at = p.seq+1, p.at.Add(5*time.Millisecond)
	p.emit(p.at, []byte(m.text(p.seq, p.at)))
}

func (p *past) reel(job string, module, slot int) string {
	return fmt.Sprintf("R%d-%s-%d-%d", p.line, job, module, slot)
}

func (p *past) feeder(module, slot int) string { return fmt.Sprintf("F%d-%d-%d", p.line, module, slot) }

func (p *past) setUp(job string) {
	for module := 1; module <= modules; module++ {
		p.send(fields("MCSTATECHANGE", module, 9, 2))
		p.send(fields("PGCHANGEII", module, 1, job, list(slots, func(slot int) string { return fmt.Sprintf("1\t%d\t1\r%s", slot, partAt(slot)) })))
		p.send(fields("FEEDERSETUP", module, job, list(slots, func(slot int) string { return fmt.Sprintf("1\t%d\t%s", slot, p.feeder(module, slot)) })))
		p.send(fields("CHANGECOMP", module, list(slots, func(slot int) string {
			return fmt.Sprintf("1\t%d\t%s\t%s\t%s\t1000000", slot, partAt(slot), p.feeder(module, slot), p.reel(job, module, slot))
		})))
	}
}

func (p *past) stop(module, code int) {
	p.send(fields("MCSTATECHANGE", module, 9, 6))
	p.send(fields("MCALARMON", module, 8000+code, 0))
	p.at = p.at.Add(stopLength)
	p.send(fields("MCALARMOFF", module, 8000+code, 0))
	p.send(fields("MCSTATECHANGE", module, 6, 9))
}

func (p *past) panel(job string, number int) {
	began, barcode := p.at, fmt.Sprintf("B%d-%d", p.line, p.panels)
	for n, after := range [steps]time.Duration{0, 1, 2, 28, 29, 30} {
		p.at = began.Add(after * time.Second)
		for module := 1; module <= modules; module++ {
			p.send(step(job, number, module, n))
		}
	}
	if p.panels++; number%10 == 0 {
		for module := 1; module <= modules; module++ {
			p.send(fields("NOZZLEUSAGE", module, list(12, func(n int) string {
				return fmt.Sprintf("1\t%d\tN%d-%d\tR07\tS\tS\t133\t%d\t0\t0\t0\t0\t0", n, module, n, n%2)
			})))
		}
	}
	if number%p.traceEvery == 0 {
		p.send(fields("PCBCHECKOUT", 1, job, barcode, 0, 0, list(modules*slots, func(i int) string {
			module, slot := (i-1)/slots+1, (i-1)%slots+1
			return fmt.Sprintf("%d\t1\t%d\t%s\t%s\t%s\t%d\t0\t0\t0\t0", module, slot, partAt(slot), p.reel(job, module, slot), p.feeder(module, slot), partsPerSlot)
		})))
	}
	p.at = began.Add(tact)
}

func (p *past) run() {
	for job, began := 0, p.at; job < int(period/jobLength); job++ {
		name, end := fmt.Sprint("JOB", job, "_T"), began.Add(time.Duration(job+1)*jobLength)
		p.setUp(name)
		p.at = p.at.Add(changeover)
		for number := 1; p.at.Add(tact + stopLength).Before(end); number++ {
			if p.panel(name, number); number%stopEvery == 0 {
				p.stop(number/stopEvery%modules+1, number/stopEvery)
			}
		}
		p.at = end
	}
}

// storePast has the drivers read a past for each line into a new database, and sums it up.
func storePast(ctx context.Context, dir, keys string, each past) (err error) {
	silent, err := listen(historyLines) // nothing dials them
	if err != nil {
		return err
	}
	defer silent.close()
	path, err := configure(dir, "127.0.0.1:0", setting{data: ".", keys: keys}, silent.addresses())
	if err != nil {
		return err
	}
	c, err := config.Load(path, app.Protocols)
	if err != nil {
		return err
	}
	a, err := app.Open(ctx, c, app.Options{Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, a.Close()) }()
	pasts := map[string]app.Past{}
	for line := range historyLines {
		pasts[linkID(line)] = func(_ [][]byte, emit func(time.Time, []byte) bool) error {
			p := each
			p.line, p.emit = line, func(at time.Time, raw []byte) bool { return at.Sub(each.at) < each.length && emit(at, raw) }
			p.run()
			return nil
		}
	}
	if err := a.Replay(ctx, pasts); err != nil {
		return err
	}
	return errors.Join(a.Store.Recover(ctx), a.Floor.KeepTallies(ctx))
}
