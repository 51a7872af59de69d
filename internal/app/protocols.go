package app

import (
	"linewatch/internal/link"
	"linewatch/internal/protocol/dbmatik"
	"linewatch/internal/protocol/gem"
	"linewatch/internal/protocol/nexim"
)

// Protocols are the machine interfaces that a configuration may name.
var Protocols = []link.Protocol{
	nexim.Protocol,
	gem.Protocol,
	dbmatik.Protocol,
}
