package plant

// Operator is a user account on a machine.
type Operator struct {
	Name     string `json:"name"`
	Level    string `json:"level"`
	LoggedIn *bool  `json:"logged_in"` // nil if not known
}

// OperatorsListed is all of a machine's accounts or, with OnlyPresent, all that are logged in.
type OperatorsListed struct {
	Origin      `json:"-"`
	Operators   []Operator `json:"operators"`
	OnlyPresent bool       `json:"only_present"`
}

// OperatorChanged adds, changes or removes one account.
type OperatorChanged struct {
	Origin `json:"-"`
	Operator
	Gone bool `json:"gone"`
}
