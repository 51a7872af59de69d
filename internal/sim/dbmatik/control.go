package dbmatik

import (
	"fmt"
	"slices"
)

// controlState rises with what the host may do.
type controlState int

const (
	offline controlState = iota
	local
	remote
)

// controlWords holds State and SubState by controlState.
var controlWords = [][2]string{{"Offline", ""}, {"Online", "Local"}, {"Online", "Remote"}}

func (c controlState) fields() markup {
	return field("State", controlWords[c][0]) + field("SubState", controlWords[c][1])
}

func transition(from, to controlState) markup {
	return tag("PreviousControlState", from.fields()) + tag("CurrentControlState", to.fields())
}

// SetControl turns the panel's switch to "offline", "local" or "remote".
func (l *Line) SetControl(state string) error {
	to := slices.Index([]string{"offline", "local", "remote"}, state)
	if to < 0 {
		return fmt.Errorf("control state is %q, want offline, local or remote", state)
	}
	l.locked(func() { l.changeControl(controlState(to)) })
	return nil
}

func (l *Line) changeControl(to controlState) code {
	if to == l.control {
		return alreadySet
	}
	l.raise("ControlStateChanged", transition(l.control, to))
	l.control = to
	return success
}

func (l *Line) getControlState(*node) (markup, code) {
	return tag("ControlState", l.control.fields()), success
}

func (l *Line) setControlState(cmd *node) (markup, code) {
	state, sub := cmd.text("ControlState", "State"), cmd.text("ControlState", "SubState")
	if !slices.Contains([]string{"Offline", "Online"}, state) || !slices.Contains([]string{"", "Local", "Remote"}, sub) {
		return "", unknownParameter
	}
	from, result := l.control, cannotChange
	if to := slices.Index(controlWords, [2]string{state, sub}); to >= 0 {
		result = l.changeControl(controlState(to))
	}
	return transition(from, l.control), result
}
