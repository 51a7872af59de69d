package app_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"linewatch/internal/app/apptest"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/nexim"
	"linewatch/internal/store"
)

func TestABackupUnderLoadRestoresToTheSameReports(t *testing.T) {
	t.Parallel()
	n := apptest.StartNexim(t, "verify = 'enforce'")
	from := time.Now().UTC()
	line := n.RunLine(nexim.Options{Seed: 2, Speed: 1000, Machines: []nexim.Machine{{Modules: 1}}}, nil)
	made := func(panels int) {
		linktest.Eventually(t, "panels", func() bool { return line.Ledger()["NXT1"].CheckedOut >= panels })
	}
	made(15)
	period := fmt.Sprintf("?from=%s&to=%s", from.Format(time.RFC3339Nano), time.Now().UTC().Format(time.RFC3339Nano))
	made(line.Ledger()["NXT1"].CheckedOut + 2)
	// An ideal cycle that is set does not move with what the line does after the backup.
	n.Do(plant.Supervisor, "PUT", "/api/v1/lines/smt1/jobs/PSU-24_TA", `{"ideal_seconds":0.01}`)
	lot := line.Slots()[0].Reel.Lot
	reports := func() string {
		panels := apptest.Get[[]struct{ ID string }](n.Server, "/vendor-lots/"+lot+"/panels")
		return n.Do(plant.Viewer, "GET", "/api/v1/lines/smt1/report"+period, "").Body + n.Do(plant.Viewer, "GET", "/api/v1/panels/"+panels[len(panels)-1].ID, "").Body
	}
	file := filepath.Join(t.TempDir(), "backup.db")
	if err := store.Backup(t.Context(), n.Dir, file); err != nil {
		t.Fatal(err)
	}
	line.Pause()
	defer line.Resume()
	want := reports()
	if _, err := store.Restore(t.Context(), n.Dir, file); err == nil {
		t.Fatal("it was restored under a running server")
	}
	n.Do(plant.Supervisor, "PUT", "/api/v1/panels/LATER/hold", `{"reason":"after the backup"}`)
	n.Stop()
	if _, err := store.Restore(t.Context(), n.Dir, file); err != nil {
		t.Fatal(err)
	}
	n.Restart("test")
	if got := reports(); got != want || !strings.Contains(got, `"performance":0.`) {
		t.Errorf("got  %.3000s\nwant %.3000s", got, want)
	}
	n.WaitFor("/holds", `^\[\]`)
}

func TestBackupsRotateAndTroubleRaisesAlarms(t *testing.T) {
	t.Parallel()
	s := apptest.Start(t, "low_space_mb = 1000000000\n[backup]\nevery = '1s'\nkeep = 2\nfolder = 'copies'")
	s.WaitFor("/alarms?active=true", `"machine":"_.Linewatch".*"LOW_SPACE"`)
	seen := map[string]bool{}
	linktest.Eventually(t, "four backups, of which two are kept", func() bool {
		backups := s.Keeper.Backups()
		for _, b := range backups {
			seen[b.Path] = true
		}
		return len(seen) >= 4 && len(backups) == 2
	})
	waitPage(t, s, "/system", "Space is low", "2 of 2")
	s.Stop()
	folder := filepath.Join(s.Dir, "copies")
	if err := errors.Join(os.RemoveAll(folder), os.WriteFile(folder, nil, 0o600)); err != nil {
		t.Fatal(err)
	}
	s.Restart("test")
	s.WaitFor("/alarms?active=true", `"BACKUP_FAILED"`)
	_ = os.Remove(folder)
	s.WaitFor("/alarms?active=false", `"BACKUP_FAILED"`)
}

func TestAClockStepIsAGapAndLosesNothing(t *testing.T) {
	t.Parallel()
	n := apptest.StartNexim(t, "")
	n.Offset.Store(int64(-10 * 365 * 24 * time.Hour))
	for i, offset := range []time.Duration{-10 * 365 * 24 * time.Hour, -2 * time.Hour, -3 * time.Hour, 0} {
		n.Offset.Store(int64(offset))
		apptest.Expect(t, n.Send("MCSTATECHANGE", "1|3|5"), "0|NXT1|1")
		n.Send("PRODCOMPLETED", fmt.Sprint("1|1|0|J|", i, "|1|0"))
	}
	if err := n.Floor.KeepTallies(t.Context()); err != nil {
		t.Fatal(err)
	}
	r := apptest.Get[struct {
		Panels  int
		Seconds map[string]float64
	}](n.Server, "/lines/smt1/report?from=2000-01-01")
	if r.Panels != 4 || r.Seconds["running"] > 1800 {
		t.Errorf("%+v", r)
	}
	n.WaitFor("/machines", `"state":"running"`)
}

func TestMetricsAndTheAuditTrail(t *testing.T) {
	t.Parallel()
	n := apptest.StartNexim(t, "")
	n.SetUp()
	n.AddUser(plant.Engineer)
	n.Command(plant.Supervisor, "nxt.NXT1", "feeder_list", `{"program":"NEXT"}`)
	n.Register(`{"id":"R1","part":"P","quantity":1}`)
	n.Do("", "POST", "/sign-in", "name=my+secret&password=x")
	n.Do("", "POST", "/sign-in", "name=engineer&password=correct+horse")
	n.Do(plant.Admin, "POST", "/access/users/role", "name=engineer&role=viewer")
	audit := n.Do(plant.Admin, "GET", "/audit", "").Body
	for _, want := range []string{"NXT1: Fetch the feeder list of NEXT", "Registered with 1 × P", "Refused: wrong name", "Signed in.", "engineer now has the viewer role"} {
		if !strings.Contains(audit, want) || strings.Contains(audit, "my secret") {
			t.Errorf("no %q in %s", want, audit)
		}
	}
	metrics := n.Do("", "GET", "/metrics", "").Body
	for _, want := range []string{
		`linewatch_link_up{line="smt1",link="nxt",protocol="nexim"} 1`, `linewatch_reply_seconds_count{link="nxt"} 4`, "linewatch_commit_seconds_sum",
		`linewatch_machine_state{line="smt1",machine="nxt.NXT1",state="running"} 1`, "linewatch_viewers 0", "go_goroutines",
	} {
		if !strings.Contains(metrics, want) {
			t.Errorf("no %s in %s", want, metrics)
		}
	}
	if r := apptest.Start(t, "metrics_need_token = true").Do("", "GET", "/metrics", ""); r.Status == 200 {
		t.Error("private metrics are open")
	}
}
