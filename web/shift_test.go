package web_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
	"linewatch/internal/sheet"
)

func TestAlarmsAreGroupedShelvedAndAcknowledged(t *testing.T) {
	n := apptest.StartNexim(t, "")
	for range 12 {
		n.Send("MCALARMON", "1|CHATTER|0")
		n.Send("MCALARMOFF", "1|CHATTER|0")
	}
	n.Send("MCALARMON", "1|NUISANCE|0")
	n.Send("MCALARMON", "2|REAL|0")
	b := n.BrowserAs(plant.Supervisor, "/alarms")
	b.WaitText("#floods", "Alarm flood on SMT 1: 14 alarms")
	b.WaitText("#unacknowledged", "Chattering: 12 times")
	b.WaitFor(`document.querySelectorAll("#unacknowledged tbody tr").length === 1`)

	b.Click("#tick-active13")
	b.Click("#shelve-ticked")
	b.WaitText("#notice", "is needed")
	b.Type("#handle [name=note]", "sensor on order")
	b.Click("#shelve-ticked")
	b.WaitText("#shelved", "sensor on order")
	b.WaitText("#status", "1 alarm")
	n.Send("MCALARMOFF", "1|NUISANCE|0")
	n.Send("MCALARMON", "1|NUISANCE|0")

	b.WaitFor(`document.querySelector("#handle [name=note]").value === ""`)
	b.Click("[data-tick]")
	b.Type("#handle [name=note]", "seen <all>")
	b.Click("#acknowledge-ticked")
	b.WaitText("#active", "Acknowledged by supervisor: seen <all>")
	for query, want := range map[string]int{"unacknowledged=true": 0, "person=Supervisor": 13, "code=chatter&line=smt1": 12, "to=2020-01-01": 0, "from=2020-01-01": 15} {
		if got := len(apptest.Get[[]struct{}](n.Server, "/alarms?"+query)); got != want {
			t.Errorf("%s: %d alarms, want %d", query, got, want)
		}
	}
	b.Click("#unshelve-13")
	b.WaitText("#active", "NUISANCE")
	n.WaitFor("/alarms?unacknowledged=true", `"id":15`)
}

func TestAShiftIsHandedOver(t *testing.T) {
	n := apptest.StartNexim(t, "")
	n.SetUp()
	for i := range 3 {
		n.Send("PRODSTARTED", fmt.Sprint("1|1|0|PSU_TA|", i))
		n.Send("PRODCOMPLETED", fmt.Sprint("1|1|0|PSU_TA|", i, "|4|0"))
	}
	n.Send("MCALARMON", "1|E77|0")
	n.Send("MCSTATECHANGE", "1|5|6")
	b := n.BrowserAs(plant.Supervisor, "/lines/smt1")
	b.WaitText("#costs", "E77")
	b.Click("#costs .button")
	b.WaitText("#figures", "no quality data")

	b.Type("#entry-scrap", "13\r")
	b.WaitText("#handover", "above the 12 that the line made")
	b.Fill("#entry-scrap", "3")
	b.Type("#entry-text", "=Nozzle <5> is worn")
	b.Click("#handover .primary")
	b.WaitText("#figures", "75 %")
	b.WaitText("#handover .entries", "=Nozzle <5> is worn")

	b.Click("#stop-1 a")
	b.Fill("#stop-reason", "Panel jam")
	b.Click(".card .primary")
	b.WaitText("#stop-1", "Panel jam")

	b.Open("/lines/smt1/jobs")
	b.Type("#job-0-ideal_seconds", "20")
	b.Type("#job-0-per_hour", "181\r")
	b.WaitText("#job-0", "above the 180")
	b.Fill("#job-0-per_hour", "150")
	b.Click("#job-0 .primary")
	n.WaitFor("/lines/smt1/report", `"panels":3,"boards":12,.*"performance":[01].*"quality":0.75.*"ideal_seconds":20,"per_hour":150.*"cause":"Panel jam"`)

	if csv := n.Do(plant.Viewer, "GET", "/lines/smt1/report/export", "").Body; !strings.Contains(csv, "Quality,0.75,") || !strings.Contains(csv, "'=Nozzle <5> is worn,3") {
		t.Error(csv)
	}
	book, err := sheet.Read(bytes.NewBufferString(n.Do(plant.Viewer, "GET", "/lines/smt1/report/export?format=xlsx", "").Body).Bytes(), "")
	if err != nil || book.Rows[1].Cells[1] != "SMT 1" {
		t.Errorf("%+v, %v", book, err)
	}
	for _, path := range []string{"/lines/smt1/report", "/api/v1/lines/smt1/report", "/api/v1/alarms"} {
		if r := n.Do(plant.Viewer, "GET", path+"?from=2026-03-05&to=2026-03-01", ""); r.Status != 422 || !strings.Contains(r.Body, "reversed") {
			t.Errorf("%s: %d %s", path, r.Status, r.Body)
		}
	}
}
