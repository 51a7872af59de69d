// Package dbmatik simulates the equipment side of a db-matik assembly line: a
// tape that runs through twenty modules, and XML over two TCP channels. It has
// an operator's panel for tests and keeps a list of the host's mistakes. It
// shares no code with its host, so that one misreading cannot hide in both.
package dbmatik

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"slices"
	"sync"
	"time"
)

const (
	maxRemembered = 5000            // entries of Received and of Faults, and finished lots
	tick          = 3 * time.Second // simulated; the tape moves one module on
)

// Line is a running simulator. Its methods may be called concurrently. A
// module is named to them by its ID, such as "10601", or by its name.
type Line struct {
	opts     Options
	listener net.Listener
	ctx      context.Context
	close    func() error
	running  sync.WaitGroup
	started  time.Time
	sendable chan struct{} // wakes the event channel
	tickable chan struct{} // wakes the clock

	// mu guards all below. It is never held while waiting.
	mu       sync.Mutex
	link     link
	outbox   outbox
	received []string
	faults   []string

	now       time.Duration // simulated
	serial    int           // of materials and tools
	noise     *rand.Rand
	control   controlState
	whole     *module   // 10000
	modules   []*module // in the tape's order
	tape      tape
	lots      []*lot // not finished, oldest first
	finished  []*lot
	products  map[string]*node
	selected  string
	variables []*variable
	users     []*user
	alarms    []alarm
	messages  []openMessage
	maps      map[string]string // by material ID
	operator  *operator         // nil without Options.Operator
	history   *history          // nil in the present
}

// Start powers a line up. Close it when done.
func Start(opts Options) (*Line, error) {
	opts = opts.withDefaults()
	if err := opts.check(); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", opts.Listen)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	l := newLine(opts)
	l.listener, l.ctx = listener, ctx
	l.close = sync.OnceValue(func() error {
		stop()
		defer l.running.Wait()
		return listener.Close()
	})
	l.running.Go(l.acceptHosts)
	l.running.Go(l.dialHost)
	l.running.Go(l.keepTime)
	return l, nil
}

func newLine(opts Options) *Line {
	// Each kind of chance has its own stream, so a seed's yield does not depend
	// on how long the line stood idle.
	stream := func(n uint64) *rand.Rand { return rand.New(rand.NewPCG(opts.Seed, n)) }
	l := &Line{
		opts:      opts,
		started:   time.Now(),
		sendable:  make(chan struct{}, 1),
		tickable:  make(chan struct{}, 1),
		noise:     stream(1),
		control:   remote,
		whole:     &module{id: "10000", name: "MachineLine"},
		modules:   newModules(),
		tape:      tape{luck: stream(2)},
		products:  factoryProducts(),
		selected:  defaultProduct,
		variables: newVariables(),
		users:     newUsers(),
		maps:      map[string]string{},
	}
	if opts.Operator {
		l.operator = &operator{luck: stream(3)}
	}
	l.mountSupplies()
	l.reportStates()
	return l
}

// Addr is where the command channel listens.
func (l *Line) Addr() string { return l.listener.Addr().String() }

// Close powers the line down and waits for its goroutines.
func (l *Line) Close() error { return l.close() }

// Faults lists the host's breaches of the protocol.
func (l *Line) Faults() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.faults)
}

// Received lists the IDs of the host's commands in order, refused ones too.
func (l *Line) Received() []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.received)
}

func (l *Line) fault(text string) {
	l.opts.Log.Warn("host fault", "what", text)
	l.faults = remember(l.faults, text)
}

func (l *Line) checkEquipment(doc *node) bool {
	id := doc.attr("EquipID")
	if id != l.opts.EquipmentID {
		l.fault(fmt.Sprintf("%s is addressed to equipment %q", doc.name(), id))
	}
	return id == l.opts.EquipmentID
}

func (l *Line) locked(do func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	do()
}

func (l *Line) keepTime() {
	ticker := time.NewTicker(time.Duration(float64(tick) / l.opts.Speed))
	defer ticker.Stop()
	for await(l.ctx, ticker.C) {
		for !l.step() {
			if !await(l.ctx, l.tickable) {
				return
			}
		}
	}
}

// step lets one tick pass, unless the host is away or has events to catch up on.
func (l *Line) step() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.link.works() || len(l.outbox.waiting) > 0 {
		return false
	}
	l.pass()
	return true
}

func (l *Line) pass() {
	l.now += tick
	l.replaceSupplies()
	if l.operator != nil {
		l.operate()
	}
	l.advanceTape()
	l.readSensors()
	l.reportStates()
}

func remember[T string | *lot](list []T, entry T) []T {
	list = append(list, entry)
	return list[max(0, len(list)-maxRemembered):]
}

// await is false once ctx has ended.
func await[T time.Time | struct{}](ctx context.Context, c <-chan T) bool {
	select {
	case <-c:
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}

func wake(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
