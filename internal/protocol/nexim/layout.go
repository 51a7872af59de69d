package nexim

import "strings"

// layout is the fields of a message or of a list's rows. It is declared once,
// and serves decoding, encoding and the traffic view.
type layout struct {
	name   string
	fields []field
	// closed rows end in a CR of their own even after a nested list, which
	// gives CR CR on the wire.
	closed bool
}

// field is a value, or a count followed by that many rows.
type field struct {
	name  string
	rows  *layout
	words map[string]string // what its codes mean
}

func (l *layout) index(name string) int {
	for i := range l.fields {
		if l.fields[i].name == name {
			return i
		}
	}
	return -1
}

// of starts a layout with plain fields, separated by spaces.
func of(names string) *layout { return new(layout).and(names) }

func (l *layout) and(names string) *layout {
	for name := range strings.FieldsSeq(names) {
		l.fields = append(l.fields, field{name: name, words: commonWords[name]})
	}
	return l
}

func (l *layout) list(name string, rows *layout) *layout {
	l.fields = append(l.fields, field{name: name, rows: rows})
	return l
}

func (l *layout) close() *layout {
	l.closed = true
	return l
}

// means gives a field's codes their words.
func (l *layout) means(name string, words map[string]string) *layout {
	l.fields[l.index(name)].words = words
	return l
}

func (l *layout) named(name string) *layout {
	l.name = name
	return l
}

const (
	byMachine = "SeqID Time LineName MachineName "
	byModule  = byMachine + "ModuleNo "
	moduleAck = "SeqID Result MachineName ModuleNo "
	panelAck  = "SeqID Result MachineName LaneNo ProgramName PanelID"
	panelWork = "LaneNo ProductMode ProgramName PanelNo "
	panelOf   = "LaneNo ProgramName PanelNo "
	checkOut  = byMachine + "LaneNo ProgramName PanelID CriticalMslRemainingTime PanelStatus"
	placement = "SequenceNo ModuleNo StageNo SlotNo PartNo ReelID FeederID PickupStatus BlockNo Reference "
	reelRow   = "ReelID PartNo Vendor LotNo DateCode LightingClass Quantity TrayCount TrayX TrayY CompChgStatus"
	reelAck   = "StageNo SlotNo Result PartNo FeederID ReelID RemainingTime"
)

// counts are the seven figures of a usage row. The manual names three of them
// after the thing that is counted: ErrorHead, RejectNozzle and so on.
func counts(thing string) string {
	return " PickupCount Error" + thing + " ErrorReject Reject" + thing + " Dislodged" + thing + " Rescancount NoPickup"
}

func refill(feeder string) *layout {
	return of("SeqID Time MachineName ModuleNo StageNo SlotNo "+feeder+" DeviceStatus CompChgFunction VerifyType").
		list("NumList", of(reelRow))
}

// refillWithFeeder is PARTSREFILL as the manual's overview table has it; section 6.25 has no FeederID.
var refillWithFeeder = refill("FeederID").named("PARTSREFILL")

// unlisted is what can be said about an event of another edition.
var unlisted = of("SeqID")

var layouts = withNames(map[string]*layout{
	"SETEV":         of("SeqID MachineName").list("NumList", of("EventName Ack")),
	"SETEV_ACK":     of("SeqID MachineName Result"),
	"STARTEV":       of("SeqID MachineName"),
	"STARTEV_ACK":   of("SeqID MachineName Result"),
	"KEEPALIVE":     of("SeqID"),
	"KEEPALIVE_ACK": of("SeqID"),

	"MCSTATECHANGE":     of(byModule + "PreviousStatus CurrentStatus"),
	"MCSTATECHANGE_ACK": of(moduleAck),
	"MCALARMON":         of(byModule + "ErrorCode SubErrorCode"),
	"MCALARMON_ACK":     of(moduleAck),
	"MCALARMOFF":        of(byModule + "ErrorCode SubErrorCode"),
	"MCALARMOFF_ACK":    of(moduleAck),

	"PGCHANGEII":     of(byModule+"LaneNo ProgramName").list("NumList", of("StageNo SlotNo").list("NumList", of("PartNo"))),
	"PGCHANGEII_ACK": of(moduleAck + "LaneNo ProgramName"),
	"BOMLIST":        of(byMachine+"LaneNo ProgramName").list("NumList", of("BlockNo PartNo Reference")),
	"BOMLIST_ACK":    of("SeqID Result MachineName LaneNo ProgramName"),

	"FEEDERSETUP": of(byModule+"ProgramName").list("NumList", of("StageNo SlotNo FeederID")),
	"FEEDERSETUP_ACK": of("SeqID MachineName ModuleNo").list("NumList",
		of("StageNo SlotNo Result FeederID Supply CompChgFunction").means("Result", verdictWords).
			list("NumList2", of(reelRow)).
			list("NextPosNumList", of("StageNo SlotNo")).
			list("OriginalPosNumList", of("StageNo SlotNo")).close()),
	"UNLOADCOMP":     of(byModule).list("NumList", of("StageNo SlotNo PartNo FeederID ReelID Quantity RemainingTime")),
	"UNLOADCOMP_ACK": of("SeqID MachineName ModuleNo").list("NumList", of(reelAck)),
	"CHANGECOMP":     of(byModule).list("NumList", of("StageNo SlotNo PartNo FeederID ReelID Quantity")),
	"CHANGECOMP_ACK": of("SeqID MachineName ModuleNo").list("NumList", of(reelAck)),
	"ERRORREPORT": of(byModule+"StageNo SlotNo Status Quantity TrayCount TrayX TrayY").
		means("Status", wordsOf(slotFaults, func(f slotFault) string { return f.words })),
	"ERRORREPORT_ACK": of("SeqID Result"),

	"PRODSTARTED":         of(byModule + panelWork),
	"PRODSTARTED_ACK":     of(moduleAck + panelWork),
	"PRODCOMPLETED":       of(byModule + panelWork + "BlockCount BlockSkipCount"),
	"PRODCOMPLETED_ACK":   of(moduleAck + panelWork),
	"PRODCOMPLETEDII":     of(byModule + panelWork + "BlockCount BlockSkipCount BSInfoBit CycleTime"),
	"PRODCOMPLETEDII_ACK": of(moduleAck + panelWork),

	"PARTSUSAGE":      of(byModule+panelOf).list("NumList", of("StageNo SlotNo PartName AVLName PartsUsage"+counts("Parts"))),
	"PARTSUSAGE_ACK":  of(moduleAck + panelOf),
	"FEEDERUSAGE":     of(byModule).list("NumList", of("StageNo SlotNo FeederID FeederName"+counts("Feeder"))),
	"FEEDERUSAGE_ACK": of(moduleAck),
	"HEADUSAGE":       of(byModule).list("NumList", of("HeadNo HeadID HeadName"+counts("Head"))),
	"HEADUSAGE_ACK":   of(moduleAck),
	"NOZZLEUSAGE":     of(byModule).list("NumList", of("NozzleNo NozzlePitNo NozzleID NozzleName NozzleSTID NozzleSTName"+counts("Nozzle"))),
	"NOZZLEUSAGE_ACK": of(moduleAck),
	"HOLDERERROR":     of(byModule+panelOf).list("NumList", of("StageNo SlotNo HeadNo HolderNo Reference ErrorCode SubErrorCode")),
	"HOLDERERROR_ACK": of(moduleAck + panelOf),

	"PCBCHECKIN":     of(byMachine + "LaneNo ProgramName PanelID CriticalMslRemainingTime"),
	"PCBCHECKIN_ACK": of(panelAck),
	"PCBCHECKOUT": of(checkOut).list("NumList",
		of("ModuleNo StageNo SlotNo PartNo ReelID FeederID PickupCount ErrorParts RejectParts DislodgedParts NoPickup")),
	"PCBCHECKOUT_ACK":    of(panelAck),
	"PCBCHECKOUTII":      of(checkOut).list("NumList", of(placement)),
	"PCBCHECKOUTII_ACK":  of(panelAck),
	"PCBCHECKOUTIII":     of(checkOut).list("NumList", of(placement+"Vendor LotNo DateCode LightingClass")),
	"PCBCHECKOUTIII_ACK": of(panelAck),

	"SLOTSTTCHG":      of(byModule).list("NumList", of("StageNo SlotNo Status SubStatus").means("Status", slotStatusWords)),
	"SLOTSTTCHG_ACK":  of(moduleAck),
	"PARTSREFILL":     refill(""),
	"PARTSREFILL_ACK": of("SeqID Result").means("Result", refillWords),
	"FEEDERLIST":      of(byMachine + "GroupName ProgramName"),
	"FEEDERLIST_ACK": of("SeqID Result MachineName GroupName ProgramName").means("Result", feederListWords).list("NumList",
		of("ModuleNo StageNo SlotNo FeederName QTY").list("NumList2", of("PartNo")).list("NumList3", of("Reference")).close()),
})

func withNames(all map[string]*layout) map[string]*layout {
	for name, l := range all {
		l.named(name)
	}
	all["PRODCOMPLETEII"] = all["PRODCOMPLETEDII"] // the manual spells it both ways
	return all
}
