package dbmatik

import (
	"strings"
	"testing"
)

const (
	oven      = `<ModuleID>10601</ModuleID><ModuleName>Oven</ModuleName>`
	productA  = `<Product><Name>A</Name></Product>`
	lotFields = `<Name>L1</Name><Count>500</Count>` + productA
	lotL1     = `<Lot>` + lotFields + `</Lot>`
	userOp    = `<User><UserName>op</UserName><AccessLevel>2</AccessLevel><Default>false</Default><Deleteable>true</Deleteable></User>`
	zone1     = `<Variable><VariableID>0001</VariableID><VariableName>Zone1</VariableName><VariableType>EC</VariableType><UnitID>9001</UnitID><Unit>C</Unit>` +
		`<DatatypeID>11</DatatypeID><Datatype>double</Datatype><Value>150.500000</Value></Variable>`
	glue = `<MaterialID>G1</MaterialID><MaterialName>Glue</MaterialName>` + oven
	die  = `<ToolID>D1</ToolID><ToolName>Die</ToolName>` + oven
	// As the manual prints an item, with its </ModuleId>.
	item1 = `<ItemId>1</ItemId><ModuleID>10402</ModuleId><ModuleName>Tester</ModuleName><TrackingNumber> T1</TrackingNumber><ShiftRegisterPos>9</ShiftRegisterPos>`
)

var eventCases = []struct{ name, body, want string }{
	{"VariableChanged", zone1 + `<UserName>op</UserName>`, "ValuesRead [Zone1 Zone1 °C 150.5 Number=150.5 Constant]"},
	{"VariableChanged", `<Variable variableid="3" VariableName="OvenTemperature" VariableType="DV" DatatypeID="15" Value="007"/>`,
		"ValuesRead [OvenTemperature 0003 OvenTemperature 0003 007]"},
	{"AlarmSet", `<Alarm><AlarmID>12</AlarmID><AlarmText>a &lt; b</AlarmText>` + oven + `</Alarm>`, "AlarmRaised 10601 12 a < b error"},
	{"alarmset", `<ALARMID> 13 </ALARMID><moduleid>10000</moduleid>`, "AlarmRaised 13 error"},
	{"AlarmCleared", `<Alarm AlarmID="12" ModuleID="10601"><AlarmResponse>OK</AlarmResponse></Alarm>`, "AlarmCleared 10601 12"},
	{"UserLoggedIn", userOp, "OperatorChanged op Process engineer LoggedIn=true"},
	{"UserLoggedOut", userOp, "OperatorChanged op Process engineer LoggedIn=false"},
	{"UserCreated", userOp, "OperatorChanged op Process engineer"},
	{"UserEdited", userOp, "OperatorChanged op Process engineer"},
	{"UserDeleted", userOp, "OperatorChanged op Process engineer Gone"},
	{"ModuleProcessStatesChanged", `<Modules><Module>` + oven + `<ModuleState>6</ModuleState></Module><Module ModuleID="10000" ModuleState="3"/></Modules>`,
		"StateChanged 10601 stopped Down | StateChanged 10000 starved Standby"},
	{"ModuleProcessStateChanged", oven + `<ModuleState>8</ModuleState>`, "StateChanged 10601 unknown Code 8"},
	{"ItemProcessStarted", item1 + `<Items Count="1"><Item><ItemId>1.1</ItemId></Item></Items>`, "ItemsSeen started [1 T1 10402 9 [1.1 10402]]"},
	{"ItemsProcessStarted", `<Items Itemcount="2"><Item>` + item1 + `</Item><Item><TrackingNumber>T2</TrackingNumber>` + oven + `</Item></Items>`,
		"ItemsSeen started [1 T1 10402 9] [T2 T2 10601]"},
	{"ItemProcessCompleted", `<Item>` + item1 + `<Result>false</Result><ResultData><mA>9</mA></ResultData><Items Count="1"><Item><ItemId>1.1</ItemId><Result>true</Result></Item></Items></Item>`,
		"ItemsSeen completed [1 T1 10402 9 Good=false <mA>9</mA> [1.1 10402 Good=true]]"},
	{"ItemsProcessCompleted", `<Items ItemCount="1"><ModuleID>10804</ModuleID><ItemId>2</ItemId><Result>maybe</Result></Items>`, "ItemsSeen completed [2 10804 Last]"},
	{"ItemsProcessCompleted", `<Items><ModuleID>10203</ModuleID><Item><ItemId>3</ItemId></Item></Items>`, "ItemsSeen completed [3 10203]"},
	{"AlarmSet", `<Alarm><AlarmID>14</AlarmID></Alarm>` + oven, "AlarmRaised 10601 14 error"},
	{"ModuleProcessStatesChanged", `<Module ModuleID="10101"/><Module ModuleID="10601" ModuleState="6"/>`, "StateChanged 10601 stopped Down"},
	{"SetTerminalMessageResponse", `<Result>false</Result><Error>-2</Error>`, "MessageRefused The machine refused: it does not know a parameter (error -2)."},
	{"ItemMoved", `<Item>` + item1 + `</Item>`, "ItemsSeen arrived [1 T1 10402 9]"},
	{"MaterialReceived", `<Material>` + glue + `</Material>`, "ConsumableSeen 10601 material G1 Glue"},
	{"Material Processed", glue, "ConsumableSeen 10601 material G1 Glue InUse"},
	{"MaterialLevel", `<Material>` + glue + `<MaterialState>1</MaterialState><MaterialLevel>20</MaterialLevel></Material>`,
		"ConsumableSeen 10601 material G1 Glue warning 20 Number=20 InUse | AlarmRaised 10601 MATERIAL_LOW G1 Glue G1 is running low warning | AlarmCleared 10601 MATERIAL_EMPTY G1"},
	{"MaterialRemoved", `<Material>` + glue + `<MaterialState>2</MaterialState><MaterialLevel>0</MaterialLevel></Material>`,
		"ConsumableSeen 10601 material G1 Glue spent 0 Number=0 Removed | AlarmCleared 10601 MATERIAL_LOW G1 | AlarmCleared 10601 MATERIAL_EMPTY G1"},
	{"ToolReceived", `<Tool>` + die + `</Tool>`, "ConsumableSeen 10601 tool D1 Die InUse"},
	{"ToolReceiced", `<Tool>` + die + `</Tool>`, "ConsumableSeen 10601 tool D1 Die InUse"},
	{"ToolWearingLevel", `<Tool>` + die + `<WearingState>2</WearingState><WearingLevel>36:00:00</WearingLevel></Tool>`,
		"ConsumableSeen 10601 tool D1 Die spent 36:00:00 InUse | AlarmCleared 10601 TOOL_WORN D1 | AlarmRaised 10601 TOOL_EXPIRED D1 Die D1 has expired error"},
	{"ToolRemoved", `<Tool>` + die + `</Tool>`, "ConsumableSeen 10601 tool D1 Die InUse Removed | AlarmCleared 10601 TOOL_WORN D1 | AlarmCleared 10601 TOOL_EXPIRED D1"},
	{"ProductCreated", productA, "RecipeTouched A"},
	{"ProductSelected", `<ProductName>A</ProductName>`, "ProductSelected A"},
	{"ProductUpdated", productA + `<Variable><Name>x</Name><Value>1</Value></Variable>`, "RecipeTouched A"},
	{"ProductDeleted", productA, "RecipeTouched A Gone"},
	{"ProductStored", `<Product Name="A"/>`, "RecipeTouched A"},
	{"ProductDownloaded", productA, ""},
	{"OperatorCommandExecuted", `<OperatorCommand>Start</OperatorCommand>`, "ValuesRead [OperatorCommand Operator's last command Start]"},
	{"OperatorCommandExectued", `<OperatorCommand>Stop</OperatorCommand>`, "ValuesRead [OperatorCommand Operator's last command Stop]"},
	{"LotCreated", lotL1, "LotReported L1 A Quantity=500 created"},
	{"LotUpdated", `<OriginalLot><Name>L0</Name></OriginalLot><CurrentLot>` + lotFields + `</CurrentLot>`, "LotRenamed L0 L1 | LotReported L1 A Quantity=500"},
	{"LotDeleted", lotL1, "LotReported L1 A Quantity=500 deleted"},
	{"LotStarted", lotL1, "LotReported L1 A Quantity=500 running | ProductSelected A"},
	{"LotCompleted", lotL1 + `<ResultData>good=7</ResultData>`, "LotReported L1 A Quantity=500 completed good=7"},
	{"LotAborted", lotL1, "LotReported L1 A Quantity=500 aborted"},
	{"LotPaused", lotL1, "LotReported L1 A Quantity=500 paused"},
	{"LotResumed", lotL1, "LotReported L1 A Quantity=500 running Resumed | ProductSelected A"},
	{"ControlStateChanged", `<Previous><State>Offline</State><SubState/></Previous><Now><State>Online</State><SubState>Local</SubState></Now>`, "ControlChanged local On-line local"},
	{"ControlStateChanged", `<CurrentState State="offline"/><PreviousControlState State="Online"/>`, "LinkLost | ControlChanged offline Off-line"},
}

func TestEveryEvent(t *testing.T) {
	p := connect(t, "")
	for _, c := range eventCases {
		p.event(c.name, "0", c.body)
		if got := p.facts(c.name); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
	for known := range meanings {
		covered := false
		for _, c := range eventCases {
			covered = covered || known.is(strings.ReplaceAll(c.name, " ", ""))
		}
		if !covered {
			t.Errorf("%s has no case", known)
		}
	}
}

func TestModuleStates(t *testing.T) {
	for code, want := range map[string]string{"0": "setup", "1": "idle", "2": "idle", "3": "starved", "4": "idle", "5": "setup", "6": "stopped", "7": "running", "99": "unknown"} {
		if got, _ := stateOf(code); string(got) != want {
			t.Errorf("%s is %s, want %s", code, got, want)
		}
	}
}
