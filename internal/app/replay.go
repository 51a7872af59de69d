package app

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"sync"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

const (
	// replayBatch is how many reports share a commit. Two batches must fit the store's queue.
	replayBatch = 2000
	// readAhead is how many reports of a link may wait for their turn.
	readAhead = 512
)

// Past gives a link's messages in the order of time, until emit returns false. requests are those of link.Replay.
type Past = func(requests [][]byte, emit func(at time.Time, raw []byte) bool) error

// Replay stores the past of links, by their IDs, as their drivers read it. Call it before Run.
func (a *App) Replay(ctx context.Context, pasts map[string]Past) error {
	ctx, cancel := context.WithCancelCause(ctx)
	var reading sync.WaitGroup
	defer reading.Wait()
	defer cancel(nil)
	var streams []<-chan plant.Report
	for _, r := range a.runners {
		if past := pasts[r.ID]; past != nil {
			reports := make(chan plant.Report, readAhead)
			streams = append(streams, reports)
			reading.Go(func() {
				defer close(reports)
				if err := readPast(ctx, r, past, reports); err != nil {
					cancel(fmt.Errorf("link %s: %w", r.ID, err))
				}
			})
		}
	}
	err := a.storePast(ctx, streams)
	return cmp.Or(context.Cause(ctx), err)
}

func readPast(ctx context.Context, r *link.Runner, past Past, reports chan<- plant.Report) error {
	replayer, ok := r.Driver.(link.Replayer)
	if !ok {
		return fmt.Errorf("%s cannot be replayed", r.Protocol)
	}
	replay, err := replayer.Replay()
	if err != nil {
		return err
	}
	return past(replay.Requests, func(at time.Time, raw []byte) bool {
		select {
		case reports <- r.Backdate(replay.Read(raw), at):
			return true
		case <-ctx.Done():
			return false
		}
	})
}

func (a *App) storePast(ctx context.Context, streams []<-chan plant.Report) error {
	var committing <-chan error
	await := func(next <-chan error) (err error) {
		if committing != nil {
			err = <-committing
		}
		committing = next
		return cmp.Or(err, ctx.Err())
	}
	lapse := func(at time.Time) error {
		if err := cmp.Or(await(a.Store.Record(plant.Report{})), await(nil)); err != nil {
			return err
		}
		return a.Store.LapseAlarms(ctx, at)
	}
	count, told := 0, shortages{}
	for report := range byTime(streams) {
		if told.needLapse(report) {
			if err := lapse(report.At); err != nil {
				return err
			}
		}
		if count++; count%replayBatch != 0 {
			a.Store.Note(report)
		} else if err := await(a.Store.Record(report)); err != nil {
			return err
		}
	}
	return lapse(time.Now())
}

// shortages holds the times at which each may lapse. Lapsing costs a commit, so it is put off until it matters.
type shortages map[string][]time.Time

// needLapse is true if a report tells again of a shortage whose time is up, which would else go on as the same alarm.
func (told shortages) needLapse(report plant.Report) (need bool) {
	over := func(due time.Time) bool { return !due.After(report.At) }
	for _, event := range report.Events {
		if e, is := event.(plant.ShortageReported); is {
			key := fmt.Sprint(report.Link, e.Origin, e.Key)
			need = need || slices.ContainsFunc(told[key], over)
			told[key] = append(told[key], report.At.Add(e.Lapse))
		}
	}
	if need {
		for key, dues := range told {
			told[key] = slices.DeleteFunc(dues, over)
		}
	}
	return need
}

// byTime merges the links, since lists of alarms, lots and messages are in the order of storing.
func byTime(streams []<-chan plant.Report) iter.Seq[plant.Report] {
	type head struct {
		plant.Report
		rest <-chan plant.Report
	}
	return func(yield func(plant.Report) bool) {
		var heads []head
		advance := func(stream <-chan plant.Report) {
			if report, more := <-stream; more {
				i, _ := slices.BinarySearchFunc(heads, report.At, func(h head, at time.Time) int { return h.At.Compare(at) })
				heads = slices.Insert(heads, i, head{report, stream})
			}
		}
		for _, stream := range streams {
			advance(stream)
		}
		for len(heads) > 0 && yield(heads[0].Report) {
			stream := heads[0].rest
			heads = slices.Delete(heads, 0, 1)
			advance(stream)
		}
	}
}
