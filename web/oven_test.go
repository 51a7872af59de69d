package web_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/traditionalchinese"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/oven"
)

const (
	ovenPage = "/machines/" + apptest.OvenID
	// As a German spreadsheet saves it.
	recipeFile = "\uFEFFParameter;Value\r\nTemperature1;120,5\r\nTemperature2;125\r\nTemperature3;130\r\nTemperature4;135\r\nTemperature5;140\r\nOvenTime;480\r\n"
)

func TestAnEngineerUploadsSendsAndSelectsARecipe(t *testing.T) {
	o := apptest.StartOven(t, oven.Options{Speed: 600}, "")
	b := o.BrowserAs(plant.Engineer, "/recipes")
	b.Choose("#upload-file", "NEW-1.csv", recipeFile)
	b.Type("#upload-note", "first try")
	b.Click("form.card .primary")
	b.WaitText("#parameters", "120.5")

	b.Click("a.send")
	b.Confirm("#recipe-send", "Send version 1 of recipe NEW-1")
	b.WaitText("#recipe-send .outcome", "Read back: the same.")
	b.WaitText("#held", "Version 1")
	if got := o.Sim.Recipes()["NEW-1"]; !slices.Equal(got, []float64{120.5, 125, 130, 135, 140, 480}) {
		t.Errorf("the oven has %v", got)
	}

	b.Open(ovenPage + "/control")
	b.Type(`#action-0 [name="parameters.PPID"]`, "NEW-1")
	b.Type(`#action-0 [name="parameters.LOTID"]`, "LOT 7")
	b.Type(`#action-0 [name="parameters.LOTQTY"]`, "48")
	b.Confirm("#action-0", "Send PP_SELECT with LOTID = LOT 7, LOTQTY = 48, PPID = NEW-1.")
	b.WaitText("#action-0 .outcome", "Read back: Recipe NEW-1, Lot LOT 7, Quantity 48.")

	b.Open(ovenPage)
	b.WaitText(".zone", "120.5 °C")
	b.WaitFor(`[...document.querySelectorAll(".zone .actual")].every((e, i) => Math.abs(parseFloat(e.innerText) - 120 - 5 * i) < 4)`)
	b.WaitText("#process", "Holding")
	b.WaitText(".strip", "NEW-1 · Holding")
	o.Sim.Disturb(2, 20)
	b.WaitText(".zone:nth-child(2)", "Out of band")

	b.Open("/lots")
	b.Click("#lot-1 a")
	b.WaitText("#lot .figures", "NEW-1, version 1")
	b.WaitText("main", "Zone 2 left its band of 125 ± 5 °C")
	b.WaitFor(`document.querySelectorAll(".curve[d^=M]").length === 5`)
	b.WaitText("main", "Maximum while holding")
}

func TestInLocalModeTheRefusalIsExplained(t *testing.T) {
	o := apptest.StartOven(t, oven.Options{Control: 4}, "")
	b := o.BrowserAs(plant.Engineer, ovenPage+"/control")
	b.WaitText("#action-0", "Oven is in local mode, and takes this only in remote mode.")
	b.WaitFor(`document.querySelector("#action-0 .primary").disabled`)

	// The operator may also take over between the review and the click.
	c := o.Command(plant.Engineer, apptest.OvenID, "remote_command", `{"name":"PP_SELECT","parameters":{"PPID":"PSU-B","LOTID":"L","LOTQTY":"1"}}`)
	if c.Status != plant.Rejected {
		t.Errorf("got %+v", c)
	}
	b.Confirm("#action-1", "GO_REMOTE")
	b.WaitFor(`!document.querySelector("#action-0 .primary").disabled`)
	b.Open("/commands/1")
	b.WaitText(".outcome", "HCACK 64: it is in local mode")
}

func TestASupervisorTalksToTheOperatorAndSendsNoRemoteCommand(t *testing.T) {
	o := apptest.StartOven(t, oven.Options{}, "")
	b := o.BrowserAs(plant.Supervisor, ovenPage+"/messages")
	for _, text := range []string{"Check door 1", "Check <door> 2"} {
		b.Type("#message-text", text)
		b.Click("#message .primary")
		b.WaitText(".conversation", text)
		b.WaitFor(`document.getElementById("message-text").value === ""`)
	}
	if got := o.Sim.Display(); got != "Check <door> 2" {
		t.Errorf("the oven shows %q", got)
	}
	if err := errors.Join(o.Sim.Recognize(), o.Sim.Say("It is shut")); err != nil {
		t.Fatal(err)
	}
	b.WaitText("#turn-1", "Replaced by a later message")
	b.WaitText("#turn-2", "Recognised by the operator")
	b.WaitText("#turn-3", "It is shut")

	b.Open(ovenPage + "/control")
	b.WaitText("#action-2", "Needs the engineer role.")
	play(t, o.Server, []scenario{
		{plant.Supervisor, post, ovenPage + "/commands/action-2", "", 403, "engineer"},
		{plant.Supervisor, post, "/api/v1/commands", `{"machine":"oven.Oven","kind":"remote_command","args":{"name":"GO_LOCAL"}}`, 403, "engineer"},
		{plant.Supervisor, post, "/recipe/edit", "family=gp-oven", 403, "engineer"},
	})
	if slices.Contains(o.Sim.Received(), "S2F41") {
		t.Error("a remote command went out")
	}
}

func TestRecipePages(t *testing.T) {
	o := apptest.StartOven(t, oven.Options{}, "")
	upload := func(content string, status int, wants ...string) {
		t.Helper()
		r := o.Upload(plant.Engineer, "/recipes/upload", "PSU-B.csv", content, "family", "gp-oven")
		for _, want := range wants {
			if r.Status != status || !strings.Contains(r.Body+r.Header.Get("Location"), want) {
				t.Errorf("status %d, want %d with %q in %.3000s", r.Status, status, want, r.Body)
			}
		}
	}
	upload(strings.NewReplacer("125", "200", "480", "5").Replace(recipeFile), 422, "200 is outside its limits: 30 to 190 °C", "5 is outside its limits: 40 to 480", `value="120.5"`)
	upload("Parameter,Value\nTemperature1,100\nSpeed,3\n", 422, `Row 3: &#34;Speed&#34; is not a parameter`)
	upload(strings.Repeat("x", 9<<20), 422, "Is larger than 8 MiB")
	upload(recipeFile, 303, "version=1")
	upload(recipeFile, 303, "version=1")
	const zones = "&parameters.Temperature2=125&parameters.Temperature3=130&parameters.Temperature4=135&parameters.Temperature5=140&parameters.OvenTime=480"
	const address = "?family=gp-oven&name=PSU-B"
	play(t, o.Server, []scenario{
		{plant.Engineer, post, "/recipe/edit", "family=gp-oven&name=PSU-B&note=hotter&parameters.Temperature1=121,5" + zones, 303, "version=2"},
		{plant.Engineer, post, "/recipe/edit", "family=gp-oven&name=溫&parameters.Temperature1=121" + zones, 422, "Must be ASCII"},
		{plant.Viewer, get, "/recipe" + address, "", 200, "<del>120.5</del></td><td class=\"number\"><ins>121.5</ins>"},
		{plant.Viewer, get, "/recipe" + address + "&version=3", "", 404, ""},
		{plant.Viewer, get, "/recipe/file" + address + "&version=1", "", 200, "Parameter,Value,Unit\nTemperature1,120.5,°C\n"},
		{plant.Viewer, get, "/recipe/edit" + address, "", 200, `value="121.5"`},
		{plant.Viewer, get, "/recipes", "", 200, "Differs from every library version"},
		{plant.Viewer, get, ovenPage + "/recipes", "", 200, "<del>121.5</del></td><td class=\"number\"><ins>150</ins>"},
		{plant.Engineer, post, ovenPage + "/commands/recipe-delete", "", 422, "tick at least one"},
		{plant.Engineer, post, ovenPage + "/commands/recipe-send", "name=PSU-B&version=9", 422, "no such recipe or version"},
		{plant.Engineer, post, ovenPage + "/commands/constant", "constant=GemEstabCommDelay&value=0", 422, "outside its limits: 1 to 10000 s"},
		{plant.Viewer, get, ovenPage + "?period=month&show=EquipmentKWH", "", 200, `class="curve" d="M`},
		{plant.Viewer, get, "/links/oven?q=S2F42", "", 200, "No messages"},
		{plant.Viewer, get, "/links/oven?q=S2F34", "", 200, "DRACK"},
	})
	if slices.Contains(o.Sim.Received(), "S7F23") {
		t.Error("a recipe went out")
	}
}

func TestACatalogueGivesPastAlarmsTheirWords(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.Send("MCALARMON", "1|0000A405|0")
	big5, _ := traditionalchinese.Big5.NewEncoder().String("Alarm ID;Alarm Type;Alarm Text Chinese;Alarm Text English\nA405;警告;吸料失敗請檢查供料器;Pickup failed\n")
	for _, c := range []struct {
		role          plant.Role
		link, content string
		status        int
		want          string
	}{
		{plant.Supervisor, "nxt", big5, 403, "engineer"},
		{plant.Engineer, "nxt", "code,text\nA405,One\nA405,Two\n", 422, "Row 3"},
		{plant.Engineer, "nxt", big5, 200, "Imported 1 alarm texts. The file was read as big5"},
		{plant.Engineer, "", "code,text\nA405,For every link\n", 200, "Imported 1"},
	} {
		if r := n.Upload(c.role, "/catalogues", "a.csv", c.content, "link", c.link); r.Status != c.status || !strings.Contains(r.Body, c.want) {
			t.Errorf("status %d, want %d with %q in %s", r.Status, c.status, c.want, r.Body)
		}
	}
	play(t, n.Server, []scenario{
		{plant.Viewer, get, "/api/v1/alarms", "", 200, `"text":"Pickup failed","severity":"warning"`},
		{plant.Viewer, get, "/alarms?q=供料器", "", 200, "Pickup failed"},
		{plant.Engineer, post, "/catalogues/remove", "link=nxt", 200, "removed"},
		{plant.Viewer, get, "/api/v1/alarms", "", 200, `"text":"For every link","severity":"error"`},
	})
}
