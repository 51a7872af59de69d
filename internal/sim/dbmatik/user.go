package dbmatik

import (
	"fmt"
	"slices"
)

type user struct {
	name                 string
	level                int
	isDefault, deletable bool
	loggedIn             bool
}

func newUsers() []*user {
	return []*user{
		{name: "operator1", level: 1, isDefault: true, loggedIn: true},
		{name: "operator2", level: 1, deletable: true},
		{name: "process", level: 2, deletable: true},
		{name: "service", level: 3},
	}
}

// fields spells Deleteable as the machine does.
func (u *user) fields() markup {
	return field("UserName", u.name) + number("AccessLevel", u.level) +
		flag("Default", u.isDefault) + flag("Deleteable", u.deletable)
}

func (u *user) tag() markup     { return tag("User", u.fields()) }
func (u *user) listTag() markup { return tag("User", u.fields()+flag("LoggedIn", u.loggedIn)) }

// LogIn logs in operator1, operator2, process or service, beside whoever is
// there. operator1 is logged in at power-up.
func (l *Line) LogIn(user string) error { return l.logByName(user, true) }

// LogOut fails for a user who is not logged in.
func (l *Line) LogOut(user string) error { return l.logByName(user, false) }

func (l *Line) logByName(name string, in bool) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	i := slices.IndexFunc(l.users, func(u *user) bool { return u.name == name })
	switch {
	case i < 0:
		return fmt.Errorf("no user %q", name)
	case in && l.users[i].loggedIn:
		return fmt.Errorf("%s is logged in already", name)
	case !in && !l.users[i].loggedIn:
		return fmt.Errorf("%s is not logged in", name)
	}
	l.setLoggedIn(l.users[i], in)
	return nil
}

func (l *Line) setLoggedIn(u *user, in bool) {
	if u.loggedIn = in; in {
		l.raise("UserLoggedIn", u.tag())
	} else {
		l.raise("UserLoggedOut", u.tag())
	}
}

func (l *Line) loggedIn() []*user {
	return slices.DeleteFunc(slices.Clone(l.users), func(u *user) bool { return !u.loggedIn })
}

func (l *Line) getUsers(*node) (markup, code) {
	return tag("Users", each(l.users, (*user).listTag)), success
}

func (l *Line) getLoggedInUsers(*node) (markup, code) {
	return tag("Users", each(l.loggedIn(), (*user).listTag)), success
}
