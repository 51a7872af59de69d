package plant

import (
	"fmt"
	"slices"
	"time"
)

// Role is what a user or token may do. Each role includes those before it.
type Role string

// The roles.
const (
	Viewer     Role = "viewer"
	Supervisor Role = "supervisor"
	Engineer   Role = "engineer"
	Admin      Role = "admin"
)

// Roles lists the roles, lowest first.
var Roles = []Role{Viewer, Supervisor, Engineer, Admin}

// Valid reports whether r is one of Roles.
func (r Role) Valid() bool { return slices.Contains(Roles, r) }

// Includes reports whether r may do what other may.
func (r Role) Includes(other Role) bool {
	return other.Valid() && slices.Index(Roles, r) >= slices.Index(Roles, other)
}

// Actor is whoever makes a request: a user or a token.
type Actor struct {
	Name string
	Role Role
}

// Needs returns ErrForbidden, with the reason, unless the actor has a role.
func (a Actor) Needs(role Role) error {
	if a.Role.Includes(role) {
		return nil
	}
	return fmt.Errorf("%w: this needs the %s role", ErrForbidden, role)
}

// AccountKind tells people from programs and displays.
type AccountKind string

// The kinds of account.
const (
	UserAccount  AccountKind = "user"
	TokenAccount AccountKind = "token"
)

// Account is a user or a token as an admin sees it.
type Account struct {
	Actor
	Kind      AccountKind
	CreatedAt time.Time
}
