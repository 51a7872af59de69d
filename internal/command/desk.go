// Package command takes a command from a person to a machine: checked, stored,
// sent at most once, and its outcome stored.
package command

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"linewatch/internal/floor"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

// MaxKey is the longest request key, in bytes.
const MaxKey = 128

// maxDelay is the longest that a command may wait for the disk and still go out.
const maxDelay = 10 * time.Second

// Request is a person's wish.
type Request struct {
	Actor   plant.Actor
	Machine plant.MachineID
	Command plant.Command
	// Key tells a repeated request from a new one. Of an actor's requests with
	// the same key only the first is sent. It may be empty.
	Key string
	// Judged says that the reels of a refill have had their verdict, and go out whatever it was.
	Judged bool
}

// Desk is safe for concurrent use.
type Desk struct {
	floor *floor.Floor
	store *store.Store
	log   *slog.Logger

	mu      sync.RWMutex // held for reading while a request is taken
	closed  bool
	sending sync.WaitGroup
}

// NewDesk returns a desk that sends over the floor's links.
func NewDesk(f *floor.Floor, s *store.Store, log *slog.Logger) *Desk {
	return &Desk{floor: f, store: s, log: log}
}

// Check returns the order that a request would become, without its ID. The
// error is plant.ErrForbidden or a plant.Invalid if it may not be sent.
func (d *Desk) Check(ctx context.Context, r Request) (order plant.Order, err error) {
	kind := r.Command.Kind()
	if err := r.Actor.Needs(kind.Role()); err != nil {
		return order, err
	}
	order.Machine, err = d.floor.Machine(ctx, r.Machine)
	switch {
	case errors.Is(err, plant.ErrNotFound):
		return order, plant.Refuse("machine", "no machine %.80q has reported", r.Machine)
	case err != nil:
		return order, err
	case !order.Machine.Abilities.Can(kind):
		return order, plant.Refuse("kind", "%s takes no %s", order.Machine.Name, kind)
	case len(r.Key) > MaxKey:
		return order, plant.Refuse("key", "is longer than %d bytes", MaxKey)
	}
	if err := r.Command.Check(); err != nil {
		return order, err
	}
	if err := d.checkRefill(ctx, order.Machine, r); err != nil {
		return order, err
	}
	if order.Command, err = d.fillRecipe(ctx, order.Machine, r.Command); err != nil {
		return order, err
	}
	return order, d.floor.Runner(order.Machine.Link).Driver.Check(order.Machine, order.Command)
}

// Submit stores a command and starts sending it. It returns the record as it is then.
func (d *Desk) Submit(ctx context.Context, r Request) (plant.CommandRecord, error) {
	records, err := d.SubmitInOrder(ctx, r)
	if err != nil {
		return plant.CommandRecord{}, err
	}
	return records[0], nil
}

// SubmitInOrder is Submit for commands to one machine, of which each waits for the outcome of the one before.
// None is sent unless all are stored.
func (d *Desk) SubmitInOrder(ctx context.Context, requests ...Request) (records []plant.CommandRecord, err error) {
	orders := make([]plant.Order, len(requests))
	for i, r := range requests {
		if orders[i], err = d.Check(ctx, r); err == nil {
			orders[i].Command, err = d.saveRecipe(ctx, r.Actor, orders[i])
		}
		if err != nil {
			return nil, err
		}
	}
	d.mu.RLock()
	defer d.mu.RUnlock()
	if d.closed {
		return nil, errors.New("the server is shutting down")
	}
	connection, asked := d.floor.Runner(orders[0].Machine.Link).Connection(), time.Now()
	var due []plant.Order
	for i := 0; i < len(orders) && err == nil; i++ {
		var record plant.CommandRecord
		var fresh bool
		if record, fresh, err = d.add(ctx, requests[i], orders[i]); fresh {
			orders[i].ID = record.ID
			due = append(due, orders[i])
		}
		records = append(records, record)
	}
	if err != nil {
		connection = withheld("A command that belongs with it could not be stored.")
	} else if time.Since(asked) >= maxDelay {
		connection = withheld("Storing it took so long that it may no longer be wanted.")
	}
	// The request may end before the machine answers; the link's own end ends the wait.
	ctx = context.WithoutCancel(ctx)
	d.sending.Go(func() {
		for _, order := range due {
			d.finish(ctx, order, connection.Send(ctx, order))
		}
	})
	return records, err
}

// withheld sends nothing, for this reason.
type withheld string

func (reason withheld) Send(context.Context, plant.Order) plant.Outcome {
	return plant.Outcome{Status: plant.NotSent, Detail: string(reason)}
}

// add stores an order as pending. For a repeated request it returns the first, with fresh false.
func (d *Desk) add(ctx context.Context, r Request, order plant.Order) (record plant.CommandRecord, fresh bool, err error) {
	args, err := json.Marshal(order.Command)
	if err != nil {
		return record, false, err
	}
	record = plant.CommandRecord{
		Machine: order.Machine.ID, MachineName: order.Machine.Name, Kind: order.Command.Kind(), Args: string(args), Effect: order.Command.Effect(),
		User: r.Actor.Name, CreatedAt: time.Now().UTC(), Outcome: plant.Outcome{Status: plant.Pending},
	}
	if record.ID, fresh, err = d.store.AddCommand(record, r.Key); err != nil {
		return record, false, fmt.Errorf("the command was not sent, because it could not be stored: %w", err)
	}
	if !fresh {
		record, err = d.repeated(ctx, record)
		return record, false, err
	}
	d.log.Info("command", "id", record.ID, "user", record.User, "machine", record.Machine, "kind", record.Kind)
	return record, true, nil
}

func (d *Desk) repeated(ctx context.Context, again plant.CommandRecord) (plant.CommandRecord, error) {
	first, err := d.store.Command(ctx, again.ID)
	if err == nil && (first.Machine != again.Machine || first.Kind != again.Kind || first.Args != again.Args) {
		return again, plant.Refuse("key", "was already used for a different command")
	}
	return first, err
}

func (d *Desk) finish(ctx context.Context, order plant.Order, outcome plant.Outcome) {
	for err := d.store.FinishCommand(ctx, order, outcome); err != nil; err = d.store.FinishCommand(ctx, order, outcome) {
		d.log.Error("a command's outcome is not stored", "id", order.ID, "status", outcome.Status, "reason", err)
		if d.isClosed() {
			return
		}
		time.Sleep(time.Second)
	}
}

func (d *Desk) isClosed() bool {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.closed
}

// Close refuses new requests and waits for the outcomes of the others. Stop the links first.
func (d *Desk) Close() {
	d.mu.Lock()
	d.closed = true
	d.mu.Unlock()
	d.sending.Wait()
}
