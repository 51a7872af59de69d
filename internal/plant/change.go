package plant

// Subject is a set of kinds of stored fact.
type Subject uint

// The subjects that live pages watch.
const (
	SubjectStates Subject = 1 << iota // machines, modules, programs
	SubjectAlarms
	SubjectSlots
	SubjectUsage    // the picks, misses and rates of slots, and the pace of modules
	SubjectPrograms // bills of materials and feeder lists
	SubjectPicks
	SubjectReels // the register, quarantines and holds
	SubjectVerdicts
	SubjectOutput
	SubjectShifts // targets, scrap, notes and the reasons of stops
	SubjectEscalations
	SubjectValues
	SubjectLots
	SubjectRecipes
	SubjectTerminal
	SubjectConsumables
	SubjectOperators
	SubjectCommands
	SubjectTraffic
	SubjectLinks // up or down
	SubjectStore // whether it can write
	SubjectSites // on a hub, which are heard
)

// Change says that facts on a link have changed, and no more: whoever cares
// reads them again. A change with no Link concerns every link.
type Change struct {
	Link     string
	Subjects Subject
}
