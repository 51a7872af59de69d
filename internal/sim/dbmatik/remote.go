package dbmatik

// hold is how a remote command has brought a module, or the line, to rest.
type hold int

const (
	free hold = iota
	stopped
	paused
)

func (h *hold) change(from, to hold) bool {
	if *h != from {
		return false
	}
	*h = to
	return true
}

// remoteCommands is keyed by RemoteCmdID. run is false when the command does
// not fit the module's state.
var remoteCommands = map[string]struct {
	name string
	run  func(*Line, *module) bool
}{
	"01": {"Start", (*Line).start},
	"02": {"Stop", (*Line).stop},
	"03": {"Pause", (*Line).pause},
	"04": {"Resume", (*Line).resume},
	"05": {"Abort", (*Line).abort},
}

func (l *Line) executeRemoteCommand(cmd *node) (markup, code) {
	id := cmd.text("RemoteCommand", "RemoteCmdID")
	action, exists := remoteCommands[id]
	listed, known := l.listedModules(cmd)
	if !exists || !known || len(listed) == 0 {
		return "", unknownParameter
	}
	result := success
	modules := each(listed, func(m *module) markup {
		done := action.run(l, m)
		if !done {
			result = notNow
		}
		return tag("Module", m.fields()+flag("SubResult", done))
	})
	return tag("RemoteCommand", field("RemoteCmdID", id)+field("RemoteCmdName", action.name)) + tag("Modules", modules), result
}

func (l *Line) start(m *module) bool {
	if m != l.whole || l.tape.lot != nil {
		return m.hold.change(stopped, free)
	}
	for _, next := range l.lots {
		if next.Product == l.selected {
			l.startLot(next)
			return true
		}
	}
	return false
}

func (l *Line) stop(m *module) bool {
	return l.tape.lot != nil && m.hold.change(free, stopped)
}

func (l *Line) pause(m *module) bool {
	current := l.tape.lot
	if current == nil || !m.hold.change(free, paused) {
		return false
	}
	if m == l.whole {
		current.Status = lotPaused
		l.raise("LotPaused", current.tag()+current.tally())
	}
	return true
}

func (l *Line) resume(m *module) bool {
	if !m.hold.change(paused, free) {
		return false
	}
	if m == l.whole {
		l.tape.lot.Status = lotRunning
		l.raise("LotResumed", l.tape.lot.tag())
	}
	return true
}

// abort on one module spoils only the item that it is working on.
func (l *Line) abort(m *module) bool {
	switch {
	case m == l.whole && l.tape.lot != nil:
		l.endLot("LotAborted", lotAborted)
	case m.item != nil && l.tape.working:
		m.item.aborted = true
	default:
		return false
	}
	return true
}
