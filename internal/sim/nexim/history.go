package nexim

import "time"

const (
	// lastJobLead is longer than a batch takes, so that a history ends on the job that a Line starts with.
	lastJobLead = time.Hour
	// quietEnd is longer than a short stop or a late splice.
	quietEnd = 2 * time.Minute
)

// historic are the events of a history. The others name reels, which a Line of the same seed will use.
var historic = map[string]string{
	"PGCHANGEII": "PGCHANGEII", "MCSTATECHANGE": "MCSTATECHANGE", "MCALARMON": "MCALARMON", "MCALARMOFF": "MCALARMOFF",
	"ERRORREPORT": "ERRORREPORT", "PRODSTARTED": "PRODSTARTED", completed: completedII,
}

// History runs a line from one time to another without waiting, and gives emit each message without
// its frame, until it returns false. Every gate is open, no pick is reported, and no alarm outlasts it.
func History(o Options, from, to time.Time, emit func(at time.Time, raw []byte) bool) (Ledger, error) {
	o = o.withDefaults()
	if err := o.check(); err != nil {
		return nil, err
	}
	at, seq := from.In(o.Zone), 0
	m := newModel(o, func() time.Time { return at })
	m.historic, m.end = true, scale(to.Sub(from), o.Speed)
	for m.next() < m.end {
		at = from.Add(scale(m.next(), 1/o.Speed)).In(o.Zone)
		for _, e := range m.step() {
			form := historic[e.name]
			if form != "" {
				seq = seq%maxSeq + 1
				if !emit(at, []byte(tabs(form, itoa(seq), at.Format(timeLayout), o.Line, e.machine.Name, e.body(form)))) {
					return m.ledger(), nil
				}
			}
			m.resolve(e, verdict{acknowledged: form})
		}
		m.fetched = nil
	}
	return m.ledger(), nil
}

// endsWithin is never true of a line that runs in the present.
func (m *model) endsWithin(d time.Duration) bool { return m.historic && m.now+d >= m.end }

// stopInHistory makes fewer stops than a visitor is shown, and some that need a technician.
func (m *model) stopInHistory(mod *module, length time.Duration) {
	if m.chance(0.12) {
		length = m.between(4*time.Minute, 14*time.Minute)
	}
	if m.chance(0.3) && !m.endsWithin(length+quietEnd) {
		m.stop(mod, length)
	}
}

// consume takes a panel's parts from the reels, without the cost of picking them one by one.
func (m *model) consume(mod *module) {
	for _, f := range mod.feeders {
		f.reel.quantity -= f.perPanel(m.job)
	}
}
