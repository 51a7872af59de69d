package plant

import "time"

// Command is something that a person asks of a machine.
type Command interface {
	Kind() CommandKind
	// Check refuses arguments that no machine could take. It returns an Invalid.
	Check() error
	// Effect says what the command will do, in a sentence for its confirmation
	// and its history.
	Effect() string
}

// CommandKind names a type of Command in the API and in the store.
type CommandKind string

// The kinds of command.
const (
	KindSlotStatus  CommandKind = "slot_status"
	KindPartsRefill CommandKind = "parts_refill"
	KindFeederList  CommandKind = "feeder_list"

	KindRemoteCommand   CommandKind = "remote_command"
	KindQuery           CommandKind = "query"
	KindControlState    CommandKind = "control_state"
	KindSetConstants    CommandKind = "set_constants"
	KindSetClock        CommandKind = "set_clock"
	KindTerminalMessage CommandKind = "terminal_message"
	KindRecipeUpload    CommandKind = "recipe_upload"
	KindRecipeFetch     CommandKind = "recipe_fetch"
	KindRecipeList      CommandKind = "recipe_list"
	KindRecipeDelete    CommandKind = "recipe_delete"
	KindRecipeSelect    CommandKind = "recipe_select"
	KindRecipeRename    CommandKind = "recipe_rename"

	KindLotCreate    CommandKind = "lot_create"
	KindLotUpdate    CommandKind = "lot_update"
	KindLotDelete    CommandKind = "lot_delete"
	KindSubstrateMap CommandKind = "substrate_map"
)

// Role returns the lowest role that may send a command of this kind.
func (k CommandKind) Role() Role {
	switch k {
	case KindSlotStatus, KindPartsRefill, KindFeederList, KindTerminalMessage, KindLotCreate, KindLotUpdate, KindLotDelete:
		return Supervisor
	default:
		return Engineer
	}
}

// CommandStatus is how far a command got.
type CommandStatus string

// The statuses. Unanswered means that it may or may not have had its effect.
const (
	Pending    CommandStatus = "pending"
	Accepted   CommandStatus = "accepted"
	Rejected   CommandStatus = "rejected"
	NotSent    CommandStatus = "not_sent"
	Unanswered CommandStatus = "unknown"
)

// Outcome is a command's status with its reason in words.
type Outcome struct {
	Status CommandStatus `json:"status"`
	Detail string        `json:"detail"`
	Caveat string        `json:"caveat"` // why an accepted command may not have had its effect
}

// Order is a stored command on its way to a machine.
type Order struct {
	ID      int64
	Machine Machine
	Command Command
}

// CommandRecord is a command in the audit trail.
type CommandRecord struct {
	ID          int64
	Machine     MachineID
	MachineName string
	Kind        CommandKind
	Args        string // JSON
	Effect      string
	User        string
	CreatedAt   time.Time
	FinishedAt  time.Time
	Outcome
}

// CommandFilter selects commands, newest first.
type CommandFilter struct {
	Machine MachineID // "": all
	Status  CommandStatus
	Page
}
