package plant

// Operator is a user account on a machine.
type Operator struct {
	Name     string
	Level    string
	LoggedIn *bool // nil if not known
}

// OperatorsListed is all of a machine's accounts or, with OnlyPresent, all that are logged in.
type OperatorsListed struct {
	Origin
	Operators   []Operator
	OnlyPresent bool
}

// OperatorChanged adds, changes or removes one account.
type OperatorChanged struct {
	Origin
	Operator
	Gone bool
}
