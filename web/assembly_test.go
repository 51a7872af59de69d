package web_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/dbmatik"
)

const (
	assemblyPage = "/machines/" + apptest.AssemblyID
	productFile  = "<?xml version=\"1.0\" encoding=\"UTF-16\"?>\r\n<Database>\r\n <oven><zone1 Value=\"150\"/><note Value=\"Härten\"/></oven>\r\n</Database>"
)

func TestAnEngineerTakesAProductFromAFileToAFinishedLot(t *testing.T) {
	a := apptest.StartAssembly(t)
	b := a.BrowserAs(plant.Engineer, "/recipes")
	file, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(productFile)
	b.Choose("#upload-file", "Card-C.xml", file)
	b.Click("form.card .primary")
	b.WaitText("#parameters", "Härten")

	b.Click("a.send")
	b.Confirm("#recipe-send", "Send version 1 of recipe Card-C")
	b.WaitText("#recipe-send .outcome", "Read back: the same.")
	b.Click(`#held [value="Card-C"]`)
	b.Confirm("#recipe-select", "Select recipe Card-C")
	b.WaitText("#machine .figures", "Card-C")

	b.Open("/lots")
	b.Type("#lot-create-name", "L <1>")
	b.Type("#lot-create-quantity", "7")
	b.Type("#lot-create-custom_data", "Order = A&B")
	b.Click("#lot-create .primary")
	b.WaitText("#lot-1", "Not started")
	b.Open("/lots/1")
	b.Fill("#lot-update-quantity", "40")
	b.Confirm("#lot-update", "Change lot L <1> to 40 of Card-C.")
	b.WaitText("#lot .figures", "40")

	b.Open(assemblyPage + "/control")
	b.Fill("#run-name", "Start")
	b.Click("#run-whole-on")
	b.Confirm("#run", "It goes to the whole machine.")
	b.WaitText("#run .outcome", "MachineLine: done.")

	b.Open("/lots/1")
	b.WaitText("#lot", "Completed")
	made, _ := a.Sim.Lot("L <1>")
	if made.Bad == 0 || made.Good+made.Bad != 40 || made.Custom["Order"] != "A&B" {
		t.Fatalf("the line made %+v", made)
	}
	b.WaitText("#lot", "Card-C, version 1")
	b.WaitText("#lot", "A&B")
	b.WaitText("#yield .figures", fmt.Sprintf("Yield\n%.1f %%", float64(made.Good)*2.5))
	for module, bad := range made.FailedBy {
		b.WaitText("#yield-"+module, fmt.Sprintf("\t%d\t%d\t", 40-bad, bad))
	}

	b.Open("/lots/1?result=bad")
	b.Click("#items a")
	b.WaitFor(`document.querySelectorAll("#way tbody tr").length === 20`)
	b.WaitText("#way", "Bad")
	b.WaitText("#way", "Sensor chips")
	b.WaitText("#parts", "Tester")
}

func TestAYesNoMessageShowsTheOperatorsAnswer(t *testing.T) {
	a := apptest.StartAssembly(t)
	b := a.BrowserAs(plant.Supervisor, assemblyPage+"/messages")
	b.Type("#message-text", "Is <glue> & filler fresh?")
	b.Fill("#message-buttons", "YesNo")
	b.Click("#message-stop-on")
	b.Confirm("#message", "Stop the machine, and show")
	b.WaitText("#turn-1", "no word from the operator yet")
	if got := a.Sim.Messages(); len(got) != 1 || got[0].Text != "Is <glue> & filler fresh?" || !got[0].Stop || a.Sim.Answer("Yes") != nil {
		t.Fatalf("the line shows %+v", got)
	}
	b.WaitText("#turn-1", "The operator answered Yes")
	b.WaitText("#message .outcome", "The operator answered Yes")
}

func TestTheLinePageAndTheFormsOfAFramedMachine(t *testing.T) {
	a := apptest.StartAssembly(t)
	b := a.BrowserAs(plant.Engineer, "/lines/cards")
	b.WaitFor(`document.querySelectorAll(".frames > li").length === 8 && document.querySelectorAll(".frames .module").length === 20`)
	for _, err := range []error{a.Sim.SetAlarm(12, "10601", "Too hot", true), a.Sim.SetMaterialLevel("10501", dbmatik.MaterialWarning), a.Sim.LogIn("service")} {
		if err != nil {
			t.Fatal(err)
		}
	}
	b.WaitText(`[id$="-10601"]`, "Stopped")
	b.WaitText("#attention", "636-360 Oven")
	b.WaitText("#equipment", "Running low")
	b.WaitText("#equipment", "service Maintenance engineer")
	b.WaitText("#equipment", "150 °C")

	b.Open(assemblyPage + "/control")
	b.Fill("#run-name", "Resume")
	b.Click("#run-modules-10601")
	b.Confirm("#run", "It goes to Oven.")
	b.WaitText("#run .outcome", "Oven: refused.")

	b.Fill("#map-module", "10301")
	b.Type("#map-material", "W-7")
	b.Choose("#map-file", "w7.xml", "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?><map>\xE4 &amp; 1</map>")
	b.Click("#map .primary")
	b.WaitText("#map .outcome", "Done.")
	if got := a.Sim.SubstrateMap("W-7"); got != `<?xml version="1.0"?><map>ä &amp; 1</map>` {
		t.Errorf("the line has %q", got)
	}

	if err := a.Sim.SetControl("local"); err != nil {
		t.Fatal(err)
	}
	b.WaitText("#run", "takes this only in remote mode")
}

func TestProductPagesAndLotForms(t *testing.T) {
	a := apptest.StartAssembly(t)
	for _, c := range []struct {
		file   string
		status int
		want   string
	}{
		{productFile, 200, "oven.zone1"},
		{strings.Replace(productFile, "150", "160", 1), 200, "1 difference from version 1"},
		{strings.Replace(productFile, "</oven>", "", 1), 422, "Line 4: &lt;oven&gt; is closed by &lt;/Database&gt;"},
	} {
		got := a.Upload(plant.Engineer, "/recipes/upload", "P.xml", c.file, "family", "dbmatik")
		if got.Status == 303 {
			got = a.Do(plant.Viewer, "GET", got.Header.Get("Location"), "")
		}
		if got.Status != c.status || !strings.Contains(got.Body, c.want) {
			t.Errorf("got %d without %q", got.Status, c.want)
		}
	}
	const form = assemblyPage + "/commands/"
	play(t, a.Server, []scenario{
		{plant.Viewer, get, "/recipe/file?family=dbmatik&name=P&version=1", "", 200, `<zone1 Value="150"/>`},
		{plant.Supervisor, post, form + "lot-create", "name=L&product=P&quantity=0", 422, "Must be from 1 to"},
		{plant.Supervisor, post, form + "lot-create", "name=L&product=P&quantity=1&custom_data=x", 422, "Line 1 is not NAME=value"},
		{plant.Viewer, post, form + "lot-delete", "name=L", 403, "supervisor"},
		{plant.Supervisor, post, form + "recipe-select", "recipe=default", 403, "engineer"},
		{plant.Engineer, post, form + "run", "name=Stop", 422, "Tick either the whole machine or some modules"},
		{plant.Engineer, post, "/api/v1/commands", `{"machine":"bio.636-360","kind":"lot_create","args":{"quantity":"1"}}`, 422, `"quantity":"must be a whole number`},
		{plant.Viewer, get, "/items/1", "", 404, ""},
	})
}
