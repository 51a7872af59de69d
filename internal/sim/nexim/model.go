package nexim

import (
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"sort"
	"time"
)

// Module states, as MCSTATECHANGE numbers them.
const (
	stateChangeOver   = 2
	stateIdle         = 3
	stateLoading      = 4
	stateRun          = 5
	stateStop         = 6
	stateWaitNext     = 7
	stateWaitParts    = 8
	stateWaitPrevious = 9
)

// A model is the line without a socket or a wall clock. What it does follows from
// its seed, from the verdicts on its events, and from commands and their times.
//
// Its driver calls step, delivers each event that comes back and hands the
// verdict to resolve, and only then steps again. It is not safe for concurrent use.
type model struct {
	dice   *rand.Rand
	now    time.Duration
	agenda []appointment // by time, then by order of entry
	outbox []event
	steady bool

	historic bool          // it runs in the past
	end      time.Duration // of a history

	// wall only labels things; nothing that the model decides depends on it.
	wall    func() time.Time
	fetched []Reel // from the stores, since the driver last took them
	trace   *trace // nil unless asked for

	machines []*machine
	modules  []*module // of all machines, in the direction of flow
	jobs     []*job
	job      *job
	changing bool
	batch    int // panels to make of this job
	launched int

	site    string // keeps IDs apart from those of other lines
	camera  int    // the barcode reader at the head of the line; likewise
	serials map[string]int
}

type appointment struct {
	at time.Duration
	do func()
}

type machine struct {
	Machine
	modules []*module
	next    *machine
	waiting *panel // on the conveyor in front of it
	entry   gate
	exit    gate
	counts  Counts
}

// A gate is a place where a panel needs the host's consent.
type gate struct{ asking, held bool }

func (g gate) shut() bool { return g.asking || g.held }

type module struct {
	machine *machine
	number  int
	index   int // on the line
	headID  string
	nozzles []nozzle
	feeders []*feeder

	state    int
	stopped  bool
	reseatAt time.Duration // when the operator comes for refused feeders

	panel *panel
	phase phase
	since time.Duration // when the phase began
	due   time.Duration // when placing ends, pauses aside
	pause time.Duration // when the present pause began, or 0
}

type phase int

const (
	vacant phase = iota
	loading
	loaded
	placing
	finished
)

type panel struct {
	id      string
	number  int
	skipped int    // the board that is marked bad, or 0
	visit   *visit // to the machine that it is in
}

type visit struct {
	lane    int
	picks   []pick
	counted bool
}

// An event is a message without its SeqID, time and line.
type event struct {
	machine *machine
	name    string
	// body returns what follows MachineName in the form that the host selected.
	// It reads nothing that the model changes later.
	body func(form string) string
	then func(verdict)
}

// A verdict is what came of an event. The zero value means that nobody was
// asked, which opens a gate.
type verdict struct {
	answer
	acknowledged string // the form that the host answered with OK
	malformed    bool
}

func newModel(o Options, wall func() time.Time) *model {
	site := crc32.ChecksumIEEE(fmt.Append(nil, o.Line, "/", o.Seed))
	m := &model{
		dice:    rand.New(rand.NewPCG(o.Seed, uint64(site))),
		site:    fmt.Sprintf("%04X", site&0xffff),
		camera:  int(site & 0xffff),
		serials: map[string]int{},
		steady:  o.Steady,
		wall:    wall,
	}
	if o.Trace {
		m.trace = newTrace()
	}
	for i, spec := range o.Machines {
		mc := &machine{Machine: spec, counts: Counts{Acknowledged: map[string]int{}}}
		for n := 1; n <= spec.Modules; n++ {
			mod := &module{machine: mc, number: n, index: len(m.modules), state: stateIdle}
			m.fitHead(mod)
			mc.modules = append(mc.modules, mod)
			m.modules = append(m.modules, mod)
		}
		if i > 0 {
			m.machines[i-1].next = mc
		}
		m.machines = append(m.machines, mc)
	}
	m.modules[len(m.modules)/2].nozzles[m.dice.IntN(nozzlesPerHead)].poor = true
	m.jobs = []*job{m.newJob("PSU-24_TA", 4), m.newJob("MOTOR-CTRL_TC", 3), m.newJob("SENSOR-HUB_BB", 6)}
	m.mount(m.jobs[0])
	m.changing = true
	m.after(0, m.powerOn)
	return m
}

func (m *model) after(d time.Duration, do func()) {
	at := m.now + d
	i := sort.Search(len(m.agenda), func(i int) bool { return m.agenda[i].at > at })
	m.agenda = slices.Insert(m.agenda, i, appointment{at, do})
}

// lookAgain has the line checked after d for what can move or has changed state.
func (m *model) lookAgain(d time.Duration) { m.after(d, func() {}) }

// next returns the time of the next step. There always is one: the next stop,
// which a steady line plans but does not make.
func (m *model) next() time.Duration { return m.agenda[0].at }

func (m *model) step() []event {
	a := m.agenda[0]
	m.agenda = slices.Delete(m.agenda, 0, 1)
	m.now = a.at
	a.do()
	m.flow()
	events := m.outbox
	m.outbox = nil
	return events
}

// resolve takes the verdict on an event that step returned.
func (m *model) resolve(e event, v verdict) {
	e.machine.counts.note(e.name, v)
	if e.then != nil {
		e.then(v)
	}
}

// emit queues an event of one form. If then is not nil it gets the verdict; it
// must leave further events to an appointment.
func (m *model) emit(mc *machine, name, body string, then func(verdict)) {
	m.outbox = append(m.outbox, event{mc, name, func(string) string { return body }, then})
}

// report queues an event of a module whose verdict changes nothing.
func (m *model) report(mod *module, name string, fields ...string) {
	m.emit(mod.machine, name, tabs(itoa(mod.number), tabs(fields...)), nil)
}

func (m *model) between(least, most time.Duration) time.Duration {
	return least + time.Duration(m.dice.Int64N(int64(most-least)))
}

func (m *model) chance(p float64) bool { return m.dice.Float64() < p }

func (m *model) newID(prefix string) string {
	m.serials[prefix]++
	return fmt.Sprintf("%s%s-%06d", prefix, m.site, m.serials[prefix])
}
