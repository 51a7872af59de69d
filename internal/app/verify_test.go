package app_test

import (
	"database/sql"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

const (
	rightReel = `{"id":"007","part":"C0402","quantity":5000,"vendor":"V","lot":"L1","date_code":"2601","lighting_class":"A","feeder":"F5","moisture_level":"3"}`
	wrongReel = `{"id":"R/2","part":"X","quantity":10,"feeder":"F7"}`
	theJob    = "1|1|PSU_TA|3~1|5|2~C0402B~C0402~1|7|1~R0603~1|901|1~QFN48~"
	rightRow  = "007|C0402|V|L1|2601|A|5000|0|0|0|-1~"
)

func stocked(t *testing.T, keys string) *apptest.Nexim {
	t.Helper()
	n := apptest.StartNexim(t, keys)
	n.Register(rightReel, wrongReel)
	n.Send("PGCHANGEII", theJob)
	return n
}

func TestEachModeAnswersASetUp(t *testing.T) {
	t.Parallel()
	const passed = "NXT1|1|4~1|5|0|F5|1|0|1~" + rightRow + "|0~|0~~1|7|0|F7|1|0|1~R/2|X|||||10|0|0|0|-1~|0~|0~~1|901|0|T|1|0|0~|0~|0~~1|9|0|F9|1|0|0~|0~|0~~"
	for mode, want := range map[string]struct{ reply, alarms string }{
		"off":  {strings.Replace(passed, "1~R/2|X|||||10|0|0|0|-1~", "0~", 1), `^\[\]`},
		"warn": {passed, `Let pass. Slot 901: No tray.*"warning".*Let pass. Slot 7: Reel R/2 holds X; the job wants R0603`},
		"enforce": {"NXT1|1|4~1|5|0|F5|1|0|1~" + rightRow + "|0~|0~~1|7|1|F7|1|0|0~|0~|0~~1|901|2|T|1|0|0~|0~|0~~1|9|1|F9|1|0|0~|0~|0~~",
			`Refused. Slot 901.*"error".*Refused. Slot 7`},
	} {
		n := stocked(t, "verify = '"+mode+"'")
		apptest.Expect(t, n.Send("FEEDERSETUP", "1|PSU_TA|4~1|5|F5~1|7|F7~1|901|T~1|9|F9~"), want.reply)
		n.WaitFor("/alarms?active=true", want.alarms)
		n.WaitFor("/machines/nxt.NXT1/slots", `"slot":5,"part":"C0402".*?"reel":"007","lot":"L1","quantity":5000,"status":"ok"`)
		apptest.Expect(t, n.Send("UNLOADCOMP", "1|3~1|5|C0402|F5|Null|0|0~1|7|X|F7|Null|0|0~1|901||T|Null|0|0~"),
			"NXT1|1|3~1|5|0|C0402|F5|Null|10080~1|7|0|X|F7|Null|999999~1|901|0||T|Null|0~")
		n.WaitFor("/alarms?active=true", `^\[\]`)
	}
}

func TestOffWithAnEmptyRegisterRefusesNothing(t *testing.T) {
	t.Parallel()
	n := apptest.StartNexim(t, "")
	n.Do(plant.Supervisor, "PUT", "/api/v1/panels/P1/hold", `{"reason":"bent"}`)
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|UNKNOWN|1~1|5|F5~"), "NXT1|1|1~1|5|0|F5|1|0|0~|0~|0~~")
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|UNKNOWN|1~1|x|F5~"), "NXT1|1|1~1|x|0|F5|1|0|0~|0~|0~~")
	apptest.Expect(t, n.Send("PCBCHECKIN", "1|UNKNOWN|P1|999999"), "0|NXT1|1|UNKNOWN|P1")
	apptest.Expect(t, n.Send("CHANGECOMP", "1|1~1|5|P|F5|R|9~"), "NXT1|1|1~1|5|0|P|F5|R|999999~")
	n.WaitFor("/verdicts", `^\[\]`)
}

func TestAlternatesAndFreeAllocation(t *testing.T) {
	t.Parallel()
	const spare, spareRow = `{"id":"S","part":"C0402B","quantity":1,"feeder":"F9"}`, "S|C0402B|||||1|0|0|0|-1~"
	n := stocked(t, "verify = 'enforce'\nsupply = 'alternates'")
	n.Register(spare)
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|PSU_TA|1~1|9|F9~"), "NXT1|1|1~1|9|0|F9|0|0|1~"+spareRow+"|1~1|5~|0~~")
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|PSU_TA|2~1|5|F5~1|7|F7~"), "NXT1|1|2~1|5|0|F5|0|0|1~"+rightRow+"|1~1|9~|0~~1|7|2|F7|0|0|0~|0~|0~~")
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|PSU_TA|1~1|11|F7~"), "NXT1|1|1~1|11|1|F7|0|0|0~|0~|0~~")
	if r := n.Do(plant.Supervisor, "POST", "/api/v1/splices", `{"machine":"nxt.NXT1","module":"1","stage":1,"slot":5,"reel":"S"}`); r.Status != 422 {
		t.Errorf("a splice beside alternates: %d %s", r.Status, r.Body)
	}

	n = stocked(t, "verify = 'enforce'\nsupply = 'free'")
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|PSU_TA|2~1|7|F5~1|5|F7~"), "NXT1|1|2~1|7|0|F5|1|0|1~"+rightRow+"|0~|1~1|5~~1|5|1|F7|1|0|0~|0~|0~~")
}

func TestAJobThatWasMissedIsNotTakenForTheLastOne(t *testing.T) {
	t.Parallel()
	n := stocked(t, "verify = 'enforce'")
	n.Send("PRODSTARTED", "1|1|0|OTHER_TA|1")
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|OTHER_TA|1~1|5|F5~"), "NXT1|1|1~1|5|2|F5|1|0|0~|0~|0~~")
	n.WaitFor("/verdicts", `"finding":"unknown_job"`)
}

func TestQuarantinesHoldsAndTrays(t *testing.T) {
	t.Parallel()
	n := stocked(t, "verify = 'enforce'")
	do := func(method, path, body string, status int) {
		t.Helper()
		if r := n.Do(plant.Supervisor, method, "/api/v1"+path, body); r.Status != status {
			t.Fatalf("%s %s: %d %s", method, path, r.Status, r.Body)
		}
	}
	do("PUT", "/vendor-lots/L1/quarantine", `{"reason":"recall"}`, 204)
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|PSU_TA|1~1|5|F5~"), "NXT1|1|1~1|5|1|F5|1|0|0~|0~|0~~")
	n.Register(`{"id":"GOOD","part":"C0402","quantity":9}`, `{"id":"TRAY","part":"QFN48","quantity":90}`)
	do("POST", "/commands", `{"machine":"nxt.NXT1","kind":"parts_refill","args":{"module":"1","stage":1,"slot":5,"reels":[{"reel":"GOOD","part":"C0402","quantity":9}]}}`, 422)
	do("DELETE", "/vendor-lots/L1/quarantine", "", 204)
	do("POST", "/reels/007/actions", `{"action":"quarantine"}`, 422)
	do("PATCH", "/reels/R%2F2", `{"part":"R0603"}`, 200)
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|PSU_TA|2~1|5|F5~1|7|F7~"), "NXT1|1|2~1|5|0|F5|1|0|1~"+rightRow+"|0~|0~~1|7|0|F7|1|0|1~R/2|R0603|||||10|0|0|0|-1~|0~|0~~")
	do("PATCH", "/reels/GOOD", `{"feeder":"F5"}`, 422)
	do("POST", "/reels/007/actions", `{"action":"bake"}`, 422)

	do("POST", "/splices", `{"machine":"nxt.NXT1","module":"1","stage":1,"slot":901,"reel":"TRAY"}`, 202)
	n.WaitFor("/machines/nxt.NXT1/slots", `"reel":"TRAY"`)
	n.Send("UNLOADCOMP", "1|1~1|901|QFN48||Null|0|0~")
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|PSU_TA|1~1|901|~"), "NXT1|1|1~1|901|0||1|0|1~TRAY|QFN48|||||90|0|0|0|-1~|0~|0~~")

	do("PUT", "/panels/P1/hold", `{"reason":"bent"}`, 204)
	apptest.Expect(t, n.Send("PCBCHECKIN", "1|PSU_TA|P1|999999"), "1|NXT1|1|PSU_TA|P1")
	n.WaitFor("/alarms?active=true", `Panel P1 is on hold: bent`)
	do("DELETE", "/panels/P1/hold", "", 204)
	apptest.Expect(t, n.Send("PCBCHECKIN", "1|PSU_TA|P1|999999"), "0|NXT1|1|PSU_TA|P1")
	n.WaitFor("/alarms?active=true", `^\[\]`)
}

func TestOnlyAnEnforcingGateShutsWhenTheStoreIsLocked(t *testing.T) {
	t.Parallel()
	for mode, result := range map[string]string{"warn": "0", "enforce": "1"} {
		n := apptest.StartNexim(t, "verify = '"+mode+"'", "store_timeout = '200ms'")
		db, err := sql.Open("sqlite3", filepath.Join(n.Dir, store.FileName)+"?_txlock=immediate&_busy_timeout=30000")
		if err != nil {
			t.Fatal(err)
		}
		lock, err := db.BeginTx(t.Context(), nil)
		if err != nil {
			t.Fatal(err)
		}
		apptest.Expect(t, n.Send("PCBCHECKIN", "1|J|P1|999999"), result+"|NXT1|1|J|P1")
		apptest.Expect(t, n.Send("PCBCHECKOUTII", "1|J|P0|999999|0|0~"), result+"|NXT1|1|J|P0")
		if reply := n.Send("FEEDERSETUP", "1|J|1~1|5|F5~"); strings.Contains(reply, "\t5\t0\t") != (mode == "warn") {
			t.Errorf("%s: %q", mode, reply)
		}
		_, _ = lock.Rollback(), db.Close()
	}
}

func TestASpliceVouchesForNothingElse(t *testing.T) {
	t.Parallel()
	n := stocked(t, "verify = 'enforce'")
	splice := func(module, reel, want string) {
		t.Helper()
		body := `{"machine":"nxt.NXT1","module":"` + module + `","stage":1,"slot":5,"reel":"` + reel + `"}`
		if r := n.Do(plant.Supervisor, "POST", "/api/v1/splices", body); !regexp.MustCompile(want).MatchString(r.Body) {
			t.Fatalf("%s: %s", reel, r.Body)
		}
		n.WaitFor("/commands?status=pending", `^\[\]`)
	}
	n.Register(`{"id":"A","part":"C0402","quantity":9}`, `{"id":"B","part":"C0402B","quantity":9}`, `{"id":"L2","part":"LANE2","quantity":9}`, `{"id":"X2","part":"X","quantity":9}`)
	n.Send("PGCHANGEII", "1|2|OTHER_TA|1~1|5|1~LANE2~")
	n.Send("FEEDERSETUP", "1|PSU_TA|1~1|5|F5~")
	splice("1", "L2", `"wrong_part".*"parts_refill".*"slot_status"`)
	splice("1", "A", `"finding":"ok"`)
	n.Do(plant.Supervisor, "POST", "/api/v1/reels/A/actions", `{"action":"quarantine","reason":"wet"}`)
	splice("1", "B", `"reel":"A".*"quarantined".*"slot_status"`)
	n.Send("CHANGECOMP", "1|1~1|5|C0402|F5|A|9~")
	n.WaitFor("/commands?limit=1", `"blocked".*"user":"\(automatic\)"`)

	// A reel that was refused for want of a job says nothing of what the slot takes.
	n.Send("FEEDERSETUP", "2|UNKNOWN|1~1|5|F7~")
	splice("2", "X2", `"unknown_job".*"commands":\[\]`)
}

func TestTheRegisterFollowsASpliceThatWasMissed(t *testing.T) {
	t.Parallel()
	n := stocked(t, "verify = 'enforce'")
	n.Register(`{"id":"NEXT","part":"C0402","quantity":900}`)
	n.Send("FEEDERSETUP", "1|PSU_TA|1~1|5|F5~")
	n.Do(plant.Supervisor, "POST", "/api/v1/splices", `{"machine":"nxt.NXT1","module":"1","stage":1,"slot":5,"reel":"NEXT"}`)
	n.Restart("test")
	n.WaitLinks(true)
	n.Send("PCBCHECKOUTIII", "1|PSU_TA|P1|999999|0|2~1|1|1|5|C0402|NEXT|F5|0|1|C1||L9||~2|||||||x|||||~")
	apptest.Expect(t, n.Send("FEEDERSETUP", "1|PSU_TA|1~1|5|F5~"), "NXT1|1|1~1|5|0|F5|1|0|1~NEXT|C0402||L9|||899|0|0|0|-1~|0~|0~~")
}
