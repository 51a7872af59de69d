package plant

import "time"

// AuditKind is what an AuditEntry is about.
type AuditKind string

// The kinds of entry.
const (
	AuditReel    AuditKind = "reel"
	AuditLot     AuditKind = "vendor_lot"
	AuditAlarm   AuditKind = "alarm"
	AuditShift   AuditKind = "shift"
	AuditSignIn  AuditKind = "sign_in"
	AuditAccount AuditKind = "account"
	AuditCommand AuditKind = "command"
	AuditPanel   AuditKind = "panel"
)

// AuditEntry is something that a person did.
type AuditEntry struct {
	ID      int64
	At      time.Time
	User    string
	Kind    AuditKind
	Subject string // the reel, panel or account
	Text    string
}

// AuditFilter selects entries, newest first.
type AuditFilter struct {
	Kind          AuditKind
	Subject, User string
	Page
}

// System is who acts when Linewatch does something by itself. No account can have its name.
var System = Actor{Name: "(automatic)", Role: Supervisor}

// Console is who acts from the command line.
const Console = "(command line)"
