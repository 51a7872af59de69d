package dbmatik

import (
	"regexp"
	"strings"
)

// name is an element or attribute. Its first spelling is written; any is read,
// in any letter case. The manual has lost most of its listings, so every name
// that is assumed is in this file.
type name string

func (n name) String() string {
	first, _, _ := strings.Cut(string(n), "|")
	return first
}

func (n name) is(text string) bool {
	for spelling := range strings.SplitSeq(string(n), "|") {
		if strings.EqualFold(spelling, text) {
			return true
		}
	}
	return false
}

// Printed in the manual.
const (
	cmd, evt                   name = "Cmd", "Evt"
	id, equipID                name = "ID", "EquipID"
	cmdSeqID, evtSeqID, seqID  name = "CmdSeqID", "EvtSeqID", "SeqID"
	result, errorCode          name = "Result", "Error|ErrorCode"
	timeStamp                  name = "TimeStamp"
	lot, lotName, count        name = "Lot", "Name|LotName", "Count|ItemCount"
	oldLot, newLot             name = "OldLot|OriginalLot", "NewLot|CurrentLot"
	customList, custom, called name = "CustomDataList", "CustomData", "Name"
	product, productName       name = "Product", "Name|ProductName"
	moduleID, moduleName       name = "ModuleID", "ModuleName"
	items, itemID              name = "Items", "ItemId"
	tracking, position         name = "TrackingNumber", "ShiftRegisterPos"
	resultData                 name = "ResultData"
)

// Assumed from the manual's placeholders.
const (
	variables, variable       name = "Variables", "Variable"
	variableID, variableName  name = "VariableID", "VariableName"
	variableType, value       name = "VariableType", "Value"
	unitID, unit              name = "UnitID", "Unit"
	datatypeID, datatype      name = "DatatypeID", "Datatype"
	controlState              name = "ControlState"
	state, subState           name = "State", "SubState"
	modules, module           name = "Modules", "Module"
	moduleState, subResult    name = "ModuleState|State", "SubResult"
	remoteCommand             name = "RemoteCommand"
	remoteID, remoteName      name = "RemoteCmdID", "RemoteCmdName"
	productXML, newName       name = "ProductXML|Content", "NewName"
	looseProduct, status      name = "ProductName", "Status"
	message, messageResponse  name = "Message", "MessageResponse|Response"
	messageTitle, messageText name = "MessageTitle", "MessageText"
	messageType, messageCode  name = "MessageType", "MessageCode"
	messageOptions, stop      name = "MessageOptions", "Stop"
	user, userName            name = "User", "UserName|Name"
	accessLevel, loggedIn     name = "AccessLevel", "LoggedIn"
	alarm, alarmID, alarmText name = "Alarm", "AlarmID", "AlarmText|Text"
	material, content         name = "Material", "Content"
	materialID, materialName  name = "MaterialID", "MaterialName"
	materialState             name = "MaterialState"
	materialLevel             name = "MaterialLevel"
	tool, toolID, toolName    name = "Tool", "ToolID", "ToolName"
	wearState, wearLevel      name = "WearingState", "WearingLevel"
	operatorCommand           name = "OperatorCommand"
)

// previous matches what wraps a control state that no longer holds.
var previous = regexp.MustCompile(`(?i)^(prev|old|original)`)

// envelopes are assumed too, and a site can set them.
type envelopes struct{ cmdAck, evtAck, watchdog, watchdogAck name }

var usualEnvelopes = envelopes{"CmdAck", "EvtAck", "WatchDog", "WatchDogAck"}

// The commands, where the manual's section and its overview differ as in the section.
const (
	getVariables, setVariables       name = "GetVariables", "SetVariables"
	getControlState, setControlState name = "GetControlState", "SetControlState"
	getModuleStates                  name = "GetModuleProcessStates"
	executeRemote                    name = "ExecuteRemoteCommand|RemoteCommand"
	getProducts                      name = "GetProducts|GetProductNames"
	selectProduct, renameProduct     name = "SelectProduct", "RenameProduct"
	downloadProduct, uploadProduct   name = "DownloadProduct", "UploadProduct"
	setMessage                       name = "SetTerminalMessage|TerminalMessage"
	getUsers                         name = "GetUsers"
	getPresentUsers                  name = "GetLoggedInUsers|GetCurrentLoggedInUsers|GetCurrentLoggedInUser"
	createLot, updateLot, deleteLot  name = "CreateLot", "UpdateLot", "DeleteLot"
	getLot, getLots                  name = "GetLot", "GetLots"
	setSubstrateMap                  name = "SetSubstrateMap"
)

// response is the name of the event that answers a command.
func (n name) response() name {
	return name(strings.ReplaceAll(string(n), "|", "Response|") + "Response")
}
