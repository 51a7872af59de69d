package dbmatik

import (
	"errors"
	"strings"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func (p *peer) order(c plant.Command) <-chan plant.Outcome {
	p.WaitUp()
	outcome := make(chan plant.Outcome, 1)
	go func() { outcome <- p.Connection().Send(p.t.Context(), plant.Order{ID: 42, Command: c}) }()
	return outcome
}

const (
	document    = `<D><x Value="1"/></D>`
	escaped     = `&lt;D&gt;&lt;x Value=&#34;1&#34;/&gt;&lt;/D&gt;`
	downloaded  = `<Product><Name>A</Name><ProductXML>` + document + `</ProductXML></Product>`
	recipeA     = "A [(root) D] [x 1]"
	start01     = `<RemoteCommand><RemoteCmdID>01</RemoteCmdID><RemoteCmdName>Start</RemoteCmdName></RemoteCommand>`
	hostileText = `a<b>&"c"`
	hostileXML  = `a&lt;b&gt;&amp;&#34;c&#34;`
)

func TestEveryCommand(t *testing.T) {
	p := connect(t, "")
	plan := plant.LotPlan{Name: "L1", Product: "A", Quantity: 500}
	download := func() { p.serve("DownloadProduct", productA, "DownloadProductResponse", downloaded) }
	covered := map[string]bool{}
	for _, c := range []struct {
		command                      plant.Command
		name, body, response, answer string
		facts, outcome               string
		then                         func()
	}{
		{plant.Query{Name: "variable", Parameters: map[string]string{"id": "0001"}},
			"GetVariables", `<Variables><Variable><VariableID>0001</VariableID><VariableName></VariableName></Variable></Variables>`,
			"GetVariablesResponse", `<Variables>` + zone1 + `</Variables>`, "ValuesRead [Zone1 Zone1 °C 150.5 Number=150.5 Constant]", "accepted VariableID 0001", nil},
		{plant.SetConstants{Values: map[string]string{"Zone1": "160"}}, "SetVariables", `<Variables>` + strings.Replace(zone1, "150.500000", "160", 1) + `</Variables>`,
			"SetVariablesResponse", `<Variable><VariableID>0001</VariableID><Value>160</Value></Variable>`, "ValuesRead [Zone1 Zone1 °C 160 Number=160 Constant]", "accepted Done.", nil},
		{plant.Query{Name: "control_state"}, "GetControlState", "", "GetControlStateResponse", `<State>Offline</State><SubState/>`,
			"ControlChanged offline Off-line", "accepted State Offline", nil},
		{plant.SetControl{State: "remote"}, "SetControlState", `<ControlState><State>Online</State><SubState>Remote</SubState></ControlState>`,
			"SetControlStateResponse", `<State>Online</State><Result>false</Result><Error>1</Error>`, "", "rejected The machine refused: it cannot change to that control state (error 1).", nil},
		{plant.Query{Name: "module_states"}, "GetModuleProcessStates", "*", "GetModuleProcessStatesResponse",
			`<Modules><Module>` + oven + `<ModuleState>7</ModuleState></Module></Modules>`, "StateChanged 10601 running Running", "accepted Done.", nil},
		{plant.RemoteCommand{Name: "Start"}, "ExecuteRemoteCommand", start01 + `<Modules><Module><ModuleID>10000</ModuleID><ModuleName>MachineLine</ModuleName></Module></Modules>`,
			"RemoteCommandResponse", `<Result>true</Result>`, "", "accepted Done.", nil},
		{plant.RemoteCommand{Name: "Start", Module: "10601", Modules: []string{"10403"}}, "ExecuteRemoteCommand",
			start01 + `<Modules><Module><ModuleID>10403</ModuleID><ModuleName>Plasma</ModuleName></Module><Module>` + oven + `</Module></Modules>`, "ExecuteRemoteCommandResponse",
			`<Modules><Module ModuleID="10403" SubResult="true"/><Module>` + oven + `<SubResult>false</SubResult></Module></Modules><Result>false</Result>`,
			"", "rejected The machine refused: it gives no error code. Plasma: done. Oven: refused.", nil},
		{plant.ListRecipes{}, "GetProducts", "", "GetProductNamesResponse", `<Products>` + productA + `</Products>`, "RecipesListed [A]", "accepted Done.", download},
		{plant.SelectRecipe{Name: "A"}, "SelectProduct", productA, "SelectProductResponse", `<Result>true</Result>`, "ProductSelected A", "accepted Done.", nil},
		{plant.FetchRecipe{Name: "A"}, "DownloadProduct", productA, "DownloadProductResponse", strings.Replace(downloaded, document, escaped, 1),
			"RecipeRead " + recipeA + " | RecipeOffered " + recipeA + " 42 | RecipeAgreed " + recipeA, "accepted Done.", nil},
		{plant.SendRecipe{Name: "A", Body: document}, "UploadProduct", `<Product><Name>A</Name><ProductXML>` + escaped + `</ProductXML></Product>`,
			"UploadProductResponse", productA + `<Status>1</Status>`, "RecipeAgreed " + recipeA, "accepted Replaced. Read back: the same.", download},
		{plant.RenameRecipe{Name: "Old", NewName: "A"}, "RenameProduct", `<Product><Name>Old</Name><NewName>A</NewName></Product>`,
			"RenameProductResponse", `<Product><Name>Old</Name></Product>`, "RecipeTouched Old Gone ByHost | RecipeTouched A", "accepted Done.", download},
		{plant.ShowMessage{Text: hostileText, Dialog: plant.Dialog{Type: "Warning", Buttons: "YesNo", Stop: true}}, "SetTerminalMessage",
			`<Message><MessageTitle>Linewatch</MessageTitle><MessageText>` + hostileXML + `</MessageText><MessageType>Warning</MessageType><MessageCode>1</MessageCode>` +
				`<MessageOptions>YesNo</MessageOptions><Stop>true</Stop></Message>`, "TerminalMessageResponse", `<MessageResponse>No</MessageResponse>`,
			"MessageShown 42 " + hostileText + " | MessageAnswered No", "accepted", nil},
		{plant.Query{Name: "users"}, "GetUsers", "", "GetUsersResponse", `<Users>` + userOp + `</Users>`, "OperatorsListed [op Process engineer]", "accepted It has op.", nil},
		{plant.Query{Name: "logged_in_users"}, "GetLoggedInUsers", "", "GetCurrentLoggedInUserResponse", userOp,
			"OperatorsListed [op Process engineer LoggedIn=true] OnlyPresent", "accepted It has op.", nil},
		{plant.CreateLot{LotPlan: plan, Custom: map[string]string{hostileText: hostileText}}, "CreateLot",
			`<Lot>` + lotFields + `<CustomDataList><CustomData Name="` + hostileXML + `">` + hostileXML + `</CustomData></CustomDataList></Lot>`,
			"CreateLotResponse", `<Lot><Result>true</Result>` + lotFields + `</Lot>`,
			"LotReported L1 A Quantity=500 created | LotReported L1 A Quantity=500 created [" + hostileText + " " + hostileText + "]", "accepted Done.", nil},
		{plant.Query{Name: "lot", Parameters: map[string]string{"id": "L1"}}, "GetLot", `<Lot><Name>L1</Name></Lot>`, "GetLotResponse", lotL1,
			"LotReported L1 A Quantity=500", "accepted Lot L1, Count 500, Product A", nil},
		{plant.Query{Name: "lots"}, "GetLots", "", "GetLotsResponse", `<Lots>` + lotL1 + `</Lots>`, "LotsListed [L1 A Quantity=500]", "accepted It has L1.", nil},
		{plant.UpdateLot{LotPlan: plan}, "UpdateLot", lotL1, " UpdateLotResponse",
			`<OldLot><Result>true</Result><Name>L1</Name><Count>9</Count></OldLot><NewLot><Result>true</Result>` + lotFields + `</NewLot>`,
			"LotReported L1 A Quantity=500 | LotReported L1 A Quantity=500", "accepted Done.", nil},
		{plant.Query{Name: "lots"}, "GetLots", "", "GetLotsResponse", `<Lots><Result>false</Result><Error>7</Error></Lots>`, "", "rejected The machine refused: error 7", nil},
		{plant.DeleteLot{Name: "L1"}, "DeleteLot", `<Lot><Name>L1</Name></Lot>`, "DeleteLotResponse", `<Lot><Result>false</Result><Name>L1</Name></Lot>`,
			"", "rejected The machine refused: it gives no error code.", nil},
		{plant.SetSubstrateMap{Module: "Oven", Material: "G1", MaterialName: "Glue", Content: document}, "SetSubstrateMap",
			`<Material>` + glue + `</Material><Content>` + escaped + `</Content>`, "SetSubstrateMapResponse", `<Result>true</Result>`, "", "accepted Done.", nil},
	} {
		outcome := p.order(c.command)
		p.serve(c.name, c.body, c.response, c.answer)
		if got := p.facts(c.response); got != c.facts {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.facts)
		}
		if covered[c.name] = true; c.then != nil {
			c.then()
		}
		if got := <-outcome; !strings.HasPrefix(string(got.Status)+" "+got.Detail, c.outcome) || got.Caveat != "" {
			t.Errorf("%s: got %+v, want %s", c.name, got, c.outcome)
		}
	}
	if len(covered) != 20 || len(responses) != 20 {
		t.Errorf("%d of %d commands have a case", len(covered), len(responses))
	}
}

func TestResponsesAreTiedBySeqIDAndCommandsGoOneAtATime(t *testing.T) {
	p := connect(t, "")
	first := p.order(plant.SelectRecipe{Name: "A"})
	firstNumber, firstSeq := p.command("SelectProduct", productA)
	second := p.order(plant.SelectRecipe{Name: "B"})
	p.event("ProductDownloaded", "0", productA)
	if len(p.commands) > 0 {
		t.Fatal("a command came before the acknowledgement of the last")
	}
	p.acknowledge("SelectProduct", firstNumber, 0)
	p.serve("SelectProduct", "*", "SelectProductResponse", `<Result>false</Result><Error>1</Error>`)
	p.event("SelectProductResponse", firstSeq, productA)
	if a, b := <-first, <-second; a.Status != plant.Accepted || b.Detail != "The machine refused: the product is not available (error 1)." {
		t.Errorf("got %+v and %+v", a, b)
	}
}

func TestARefusedOrUnansweredCommandIsNotSentAgain(t *testing.T) {
	p := connect(t, "response_timeout = '300ms'")
	outcome := p.order(plant.DeleteLot{Name: "L1"})
	number, _ := p.command("DeleteLot", "*")
	if p.acknowledge("DeleteLot", number, -1); (<-outcome).Detail != "The machine refused: it does not know the message (error -1)." {
		t.Error("it was not refused")
	}
	outcome = p.order(plant.SelectRecipe{Name: "A"})
	number, seq := p.command("SelectProduct", productA)
	if p.acknowledge("SelectProduct", number, 0); (<-outcome).Status != plant.Unanswered {
		t.Error("its outcome is known")
	}
	p.event("SelectProductResponse", seq, "")
	if got := p.facts("SelectProductResponse"); got != "ProductSelected A | CommandAnswered 42 accepted Done. The response came late." || len(p.commands) > 0 {
		t.Errorf("got %s, and %d more commands", got, len(p.commands))
	}
}

func TestWhatTheWireCannotCarryIsRefused(t *testing.T) {
	d, err := linktest.Configure(Protocol, "address = '127.0.0.1:1'\nlisten = '127.0.0.1:2'\nencoding = 'windows-1252'")
	if err != nil {
		t.Fatal(err)
	}
	for want, c := range map[string]plant.Command{
		"text: holds the control character U+0003": plant.ShowMessage{Text: "a\x03"},
		"text: holds '溫'":                          plant.ShowMessage{Text: "溫"},
		"text: is longer than 2000":                plant.ShowMessage{Text: strings.Repeat("x", 2001)},
		`buttons: "Maybe" is not one of`:           plant.ShowMessage{Text: "a", Dialog: plant.Dialog{Buttons: "Maybe"}},
		"name: holds the control character U+000A": plant.DeleteLot{Name: "a\nb"},
		`module: the machine has no module "7"`:    plant.RemoteCommand{Name: "Stop", Module: "7"},
		`name: "Explode" is not one of`:            plant.RemoteCommand{Name: "Explode"},
		"new_name: names files":                    plant.RenameRecipe{Name: "A", NewName: `..\B`},
		"body: line 2: <b> is closed by </a>":      plant.SendRecipe{Name: "A", Body: "<a>\n<b></a>"},
		"values.0002: is not a constant":           plant.SetConstants{Values: map[string]string{"0002": "1"}},
	} {
		if err := d.Check(plant.Machine{}, c); !errors.As(err, new(plant.Invalid)) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
