package dbmatik

import (
	"cmp"
	"fmt"
	"strconv"
)

// command is one thing that the host can ask for. A handler that returns
// unknownParameter has changed nothing, and its code goes into the CmdAck; all
// other codes go into the response.
type command struct {
	handle   func(*Line, *node) (markup, code)
	needs    controlState // at least
	response string       // when it is not the ID and "Response"
	deferred bool         // the operator responds
}

var commands = map[string]command{
	"GetControlState":        {handle: (*Line).getControlState, needs: offline},
	"SetControlState":        {handle: (*Line).setControlState, needs: offline},
	"GetVariables":           {handle: (*Line).getVariables, needs: local},
	"SetVariables":           {handle: (*Line).setVariables, needs: remote},
	"GetModuleProcessStates": {handle: (*Line).getModuleStates, needs: local},
	"ExecuteRemoteCommand":   {handle: (*Line).executeRemoteCommand, needs: remote},
	"GetProducts":            {handle: (*Line).getProducts, needs: local, response: "GetProductNamesResponse"},
	"GetProductNames":        {handle: (*Line).getProducts, needs: local},
	"SelectProduct":          {handle: (*Line).selectProduct, needs: remote},
	"DownloadProduct":        {handle: (*Line).downloadProduct, needs: local},
	"UploadProduct":          {handle: (*Line).uploadProduct, needs: remote},
	"RenameProduct":          {handle: (*Line).renameProduct, needs: remote},
	"SetTerminalMessage":     {handle: (*Line).setTerminalMessage, needs: local, deferred: true},
	"GetUsers":               {handle: (*Line).getUsers, needs: local},
	"GetLoggedInUsers":       {handle: (*Line).getLoggedInUsers, needs: local},
	"CreateLot":              {handle: (*Line).createLot, needs: remote},
	"GetLot":                 {handle: (*Line).getLot, needs: local},
	"GetLots":                {handle: (*Line).getLots, needs: local},
	"UpdateLot":              {handle: (*Line).updateLot, needs: remote, response: " UpdateLotResponse"}, // the manual prints the space
	"DeleteLot":              {handle: (*Line).deleteLot, needs: remote},
	"SetSubstrateMap":        {handle: (*Line).setSubstrateMap, needs: remote},
}

// acknowledge carries a command out and returns its CmdAck.
func (l *Line) acknowledge(doc *node) markup {
	head := attribute("ID", doc.attr("ID")) + attribute("EquipID", l.opts.EquipmentID) + attribute("CmdSeqID", doc.attr("CmdSeqID"))
	return element("CmdAck", head, l.dispatch(doc).outcome())
}

func (l *Line) dispatch(doc *node) code {
	if doc.name() != "Cmd" {
		l.fault("command channel: unexpected " + doc.name())
		return unknownMessage
	}
	id := doc.attr("ID")
	l.received = remember(l.received, id)
	c, known := commands[id]
	switch {
	case !known:
		l.fault(fmt.Sprintf("unknown command %q", id))
		return unknownMessage
	case !l.checkEquipment(doc):
		return unknownMessage
	case !isSequence(doc.attr("CmdSeqID")) || !isSequence(doc.attr("SeqID")):
		l.fault(id + " needs a number in both CmdSeqID and SeqID")
		return unknownParameter
	case l.control < c.needs:
		return wrongControlState
	}
	body, result := c.handle(l, doc)
	if result == unknownParameter {
		return result
	}
	l.reportStates()
	if !c.deferred {
		l.respond(cmp.Or(c.response, id+"Response"), doc.attr("SeqID"), body, result)
	}
	return success
}

func isSequence(text string) bool {
	_, err := strconv.ParseUint(text, 10, 64)
	return err == nil
}
