package app

import (
	"linewatch/internal/link"
	"linewatch/internal/protocol/dbmatik"
	"linewatch/internal/protocol/flexa"
	"linewatch/internal/protocol/gem"
	"linewatch/internal/protocol/nexim"
	"linewatch/internal/protocol/tcmx"
)

// Protocols are the machine interfaces that a configuration may name.
var Protocols = []link.Protocol{
	nexim.Protocol,
	flexa.Protocol,
	tcmx.Protocol,
	gem.Protocol,
	dbmatik.Protocol,
}
