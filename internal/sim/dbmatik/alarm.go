package dbmatik

import "slices"

type alarm struct {
	id     int
	module *module
	text   string
}

func (a alarm) same(other alarm) bool { return a.id == other.id && a.module == other.module }

func (a alarm) fields() markup {
	return number("AlarmID", a.id) + field("AlarmText", a.text) + a.module.fields()
}

// SetAlarm sets or clears an alarm; a repeat does nothing. While it is set its
// module is Down and the tape stands.
func (l *Line) SetAlarm(id int, module, text string, on bool) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	m, err := l.panelModule(module)
	if err != nil {
		return err
	}
	if on {
		l.setAlarm(alarm{id, m, text})
	} else {
		l.clearAlarm(alarm{id, m, text})
	}
	l.reportStates()
	return nil
}

func (l *Line) setAlarm(a alarm) {
	if !slices.ContainsFunc(l.alarms, a.same) {
		l.alarms = append(l.alarms, a)
		l.raise("AlarmSet", tag("Alarm", a.fields()))
	}
}

func (l *Line) clearAlarm(a alarm) {
	if i := slices.IndexFunc(l.alarms, a.same); i >= 0 {
		l.raise("AlarmCleared", tag("Alarm", l.alarms[i].fields()+field("AlarmResponse", "OK")))
		l.alarms = slices.Delete(l.alarms, i, i+1)
	}
}
