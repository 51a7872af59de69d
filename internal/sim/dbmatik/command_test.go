package dbmatik

import (
	"html"
	"slices"
	"strings"
	"testing"
)

func TestCreateLotOnTheWire(t *testing.T) {
	h := connected(t, Options{})
	h.commands.send(`<Cmd ID="CreateLot"
  EquipID="636-360" CmdSeqID="7" SeqID="9">
  <Lot><Name>A&amp;B</Name><Count>500</Count><Product><Name>default</Name></Product>
    <CustomDataList><CustomData Name="order"> 42 </CustomData></CustomDataList>
  </Lot>
</Cmd>`)
	h.expect(h.commands.read(), `<CmdAck ID="CreateLot" EquipID="636-360" CmdSeqID="7"><Result>true</Result><Error>0</Error><TimeStamp>T</TimeStamp></CmdAck>`)
	h.expect(h.until("CreateLotResponse"),
		`<Evt ID="LotCreated" EquipID="636-360" EvtSeqID="26"><Lot><Name>A&amp;B</Name><Count>500</Count><Product><Name>default</Name></Product></Lot><TimeStamp>T</TimeStamp></Evt>`,
		`<Evt ID="CreateLotResponse" EquipID="636-360" EvtSeqID="27" SeqID="9"><Lot><Result>true</Result><Name>A&amp;B</Name><Count>500</Count><Product><Name>default</Name></Product></Lot><Result>true</Result><Error>0</Error><TimeStamp>T</TimeStamp></Evt>`)
	if got, _ := h.line.Lot("A&B"); got.Custom["order"] != "42" || got.Status != "waiting" {
		t.Errorf("lot is %+v", got)
	}
	if got := h.line.Received(); !slices.Equal(got, []string{"CreateLot"}) {
		t.Errorf("received %q", got)
	}
}

func settings(pairs ...string) string {
	body := ""
	for pair := range slices.Chunk(pairs, 2) {
		body += `<Variable><VariableID>` + pair[0] + `</VariableID><Value>` + pair[1] + `</Value></Variable>`
	}
	return `<Variables>` + body + `</Variables>`
}

func TestResponses(t *testing.T) {
	h := connected(t, Options{})
	for _, step := range []struct {
		id, body string
		code     int
		want     string
	}{
		{"GetVariables", `<Variables/>`, 0, `<Variable><VariableID>0001</VariableID><VariableName>OvenTemperatureZone1</VariableName><VariableType>EC</VariableType><UnitID>9001</UnitID><Unit>°C</Unit><DatatypeID>11</DatatypeID><Datatype>double</Datatype><Value>150</Value></Variable>`},
		{"SetVariables", settings("0001", "160", "0002", "1"), 5, `<Value>150</Value>`},
		{"SetVariables", settings("0001", "NaN"), 5, `<Value>150</Value>`},
		{"SetVariables", settings("0001", "160"), 0, `<Value>160</Value></Variable><UserName>MES</UserName>`},
		{"GetModuleProcessStates", `<Modules><Module><ModuleID>10601</ModuleID></Module></Modules>`, 0, `<Modules><Module><ModuleID>10601</ModuleID>` + stateXML("Oven", 2) + `</Module></Modules>`},
		{"GetLoggedInUsers", ``, 0, `<LoggedIn>true</LoggedIn></User></Users>`},
		{"GetUsers", ``, 0, `<UserName>service</UserName>`},
		{"SelectProduct", `<Product><Name>none</Name></Product>`, 1, ``},
		{"SelectProduct", `<Product><Name>FP-Card-A</Name></Product>`, 0, `"ProductSelected"`},
		{"RenameProduct", `<Product><Name>FP-Card-A</Name><NewName>C</NewName></Product>`, 1, ``},
		{"RenameProduct", `<Product><Name>FP-Card-B</Name><NewName>C</NewName></Product>`, 0, `<Name>FP-Card-B</Name>`},
		{"GetProductNames", ``, 0, `<Products><Product><Name>C</Name></Product>`},
		{"CreateLot", lotXML("L1", 5, "none"), 1, `<Lot><Result>false</Result>`},
		{"CreateLot", lotXML("L1", 5, "C"), 0, ``},
		{"CreateLot", lotXML("L1", 5, "C"), 5, ``},
		{"UpdateLot", lotXML("L1", 6, "C"), 0, `</CurrentLot>`},
		{"UpdateLot", lotXML("L2", 6, "C"), 5, `<Evt ID=" UpdateLotResponse"`},
		{"GetLots", ``, 0, `<Lots>` + lotXML("L1", 6, "C") + `</Lots>`},
		{"DeleteLot", `<Lot><Name>L1</Name></Lot>`, 0, `"LotDeleted"`},
		{"GetLot", `<Lot><Name>L1</Name></Lot>`, 5, ``},
		{"SetSubstrateMap", `<Material><MaterialID>M</MaterialID><ModuleID>10101</ModuleID></Material><Content>&lt;map/&gt;</Content>`, 0, ``},
		{"SetControlState", `<ControlState><State>Online</State><SubState>Remote</SubState></ControlState>`, 2, ``},
	} {
		h.expect(h.ask(step.id, step.body), step.want, outcome(step.code))
	}
	if h.line.Variable("0001") != "160" || h.line.SubstrateMap("M") != "<map/>" {
		t.Error("a setting was lost")
	}
	h.wantCounts(0, 0)
}

func TestRefusalsHaveNoResponse(t *testing.T) {
	h := connected(t, Options{})
	h.eventually(h.line.Drained)
	for id := range commands {
		if id != "GetLot" && strings.HasPrefix(id, "Get") {
			continue
		}
		h.expect(h.command(id, ""), outcome(-2))
	}
	h.expect(h.command("GetVariables", settings("9999", "")), outcome(-2))
	if !h.line.Drained() {
		t.Fatal("a refused command raised an event")
	}

	must(t, h.line.SetControl("local"))
	h.expect(h.command("CreateLot", lotXML("L1", 1, "default")), outcome(3))
	h.ask("GetLots", "")
	must(t, h.line.SetControl("offline"))
	h.expect(h.command("GetLots", ""), outcome(3))
	h.expect(h.ask("SetControlState", `<ControlState><State>Online</State><SubState>Remote</SubState></ControlState>`),
		`<PreviousControlState><State>Offline</State><SubState></SubState></PreviousControlState><CurrentControlState><State>Online</State><SubState>Remote</SubState></CurrentControlState>`,
		`"SetControlStateResponse"`)
}

func TestProductRoundTrip(t *testing.T) {
	h := connected(t, Options{})
	upload := func(name, file string) string {
		return h.ask("UploadProduct", `<Product><Name>`+name+`</Name><ProductXML>`+html.EscapeString(file)+`</ProductXML></Product>`)
	}
	const file = `<Database><oven><zone Value="a&lt;b"/><fan Value="1"/></oven></Database>`
	h.expect(upload("N", file), `"ProductStored"`, `<Status>0</Status>`+outcome(0))
	h.expect(upload("N", file), `<Status>1</Status>`+outcome(0))
	for _, bad := range []string{"", "text", "<a>", "<a/><b/>", "<a/>x", strings.Repeat("<a>", 40) + strings.Repeat("</a>", 40)} {
		h.expect(upload("N", bad), `<Status>2</Status>`+outcome(5))
	}

	if h.line.EditProduct("N", "oven", "2") == nil || h.line.EditProduct("none", "oven.fan", "2") == nil {
		t.Error("edited a parameter that is not there")
	}
	must(t, h.line.EditProduct("N", "oven.fan", "2"))
	const want = "<?xml version=\"1.0\"?>\n<Database>\n  <oven>\n    <zone Value=\"a&lt;b\" />\n    <fan Value=\"2\" />\n  </oven>\n</Database>\n"
	h.expect(html.UnescapeString(h.ask("DownloadProduct", `<Product><Name>N</Name></Product>`)),
		`<Variable><Name>oven.fan</Name><Value>2</Value></Variable>`, `"ProductDownloaded"`, `<ProductXML>`+want+`</ProductXML>`)
	h.expect(h.line.Products()["N"], want)

	h.startLot(1e6)
	h.expect(upload("default", file), `<Status>2</Status>`+outcome(4))
	h.expect(h.ask("SelectProduct", `<Product><Name>N</Name></Product>`), outcome(4))
}

const stopMessage = `<Message><MessageTitle>Check</MessageTitle><MessageText>Go on?</MessageText><MessageType>Warning</MessageType>` +
	`<MessageCode>1</MessageCode><MessageOptions>YesNo</MessageOptions><Stop>true</Stop></Message>`

func TestMessageWaitsForTheClick(t *testing.T) {
	h := connected(t, Options{})
	h.expect(h.command("SetTerminalMessage", stopMessage), outcome(0))
	h.expect(h.until("ModuleProcessStatesChanged"), stateXML("MachineLine", 4))
	h.dial()
	if got := h.line.Messages(); !slices.Equal(got, []Message{{"Check", "Go on?", "Warning", "YesNo", true}}) {
		t.Fatalf("messages are %+v", got)
	}
	if h.line.Answer("OK") == nil {
		t.Error("clicked a button that is not there")
	}
	must(t, h.line.Answer("No"))
	h.expect(h.until("SetTerminalMessageResponse"), stateXML("MachineLine", 2), ` SeqID="1"><MessageResponse>No</MessageResponse>`+outcome(0))
}
