package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"linewatch/internal/store"
)

const requestsPerPage = 20

// pagePaths is every page that a Nexim plant has something on, and the empty lists of the others.
func pagePaths() []string {
	line, machine, last := "/lines/"+lineID(0), "/machines/"+machineID(0), time.Now().Add(-8*time.Hour).Truncate(8*time.Hour).Add(-2*time.Hour)
	return []string{
		"/", "/wall", line, line + "/report", line + "/report" + between(last, last.Add(8*time.Hour)), "/reports", line + "/jobs", "/stops/1",
		machine, machine + "/picks", machine + "/job", machine + "/control",
		"/alarms", "/alarms?show=every", "/alarms?machine=" + machineID(0), "/escalations",
		"/reels", "/reels/import", "/scan", "/verdicts", "/quality", "/trace", "/trace?q=B0-10", "/trace?q=R0-JOB0_T-1-1",
		"/lots", "/recipes", "/catalogues", "/commands", "/links", "/links/" + linkID(0), "/system", "/audit", "/access", "/account",
	}
}

func between(from, to time.Time) string {
	return "?from=" + from.UTC().Format(time.RFC3339) + "&to=" + to.UTC().Format(time.RFC3339)
}

// wholePast is a query for all of a history.
func wholePast(days int) string { return between(time.Now().AddDate(0, 0, -days), time.Now()) }

// reading is how quickly a history is served.
type reading struct {
	startUp time.Duration
	pages   []time.Duration // p95, in the order of pagePaths
	oee     [2]time.Duration
}

var oeeNames = [...]string{"OEE of a line over all of it, JSON", "The same as a report page"}

func (b *bench) read(ctx context.Context, data string, days int) (r reading, err error) {
	err = b.with(ctx, setting{links: historyLines, data: data}, func(h *host) error {
		r.startUp = h.startUp
		if _, err := h.flood(time.Second / 20); err != nil { // so that no state is unknown
			return err
		}
		for _, path := range pagePaths() {
			times, err := h.time(ctx, path, requestsPerPage)
			if err != nil {
				return err
			}
			r.pages = append(r.pages, quantile(times, 0.95))
		}
		for i, path := range [...]string{"/api/v1/lines/" + lineID(0) + "/report", "/lines/" + lineID(0) + "/report"} {
			times, err := h.time(ctx, path+wholePast(days), 3)
			if err != nil {
				return err
			}
			r.oee[i] = quantile(times, 1)
		}
		return nil
	})
	return r, err
}

func (b *bench) history(ctx context.Context) error {
	var dirs [2]string
	var readings [2]reading
	var strains [2]strain
	lengths := [2]int{b.days, (b.days + 9) / 10}
	for i, days := range lengths {
		var err error
		if dirs[i], err = b.makeHistory(ctx, days); err == nil {
			readings[i], err = b.read(ctx, dirs[i], days)
		}
		if err != nil {
			return err
		}
	}
	long, short := fmt.Sprint(lengths[0], " days"), fmt.Sprint(lengths[1], " days")
	b.table.heading(fmt.Sprintf("History of %d lines; pages at p95", historyLines), long, short)
	b.table.row("The database", mb(sizeOf(dirs[0])), mb(sizeOf(dirs[1])), target{})
	b.table.readings(readings[0], readings[1])

	for i, dir := range dirs {
		var err error
		if strains[i], err = b.strainOf(ctx, setting{links: b.links, data: dir}); err != nil {
			return err
		}
	}
	b.table.heading(b.loadTitle(), long, short)
	b.table.strain(strains[0], strains[1])
	if err := b.chores(ctx, dirs[0], strains[0]); err != nil {
		return err
	}
	rates, err := b.compare(ctx, setting{links: b.links, data: dirs[0]}, setting{links: b.links, data: dirs[1]})
	if err != nil {
		return err
	}
	b.table.heading("Durable ingest", long, short)
	b.table.ratio(fmt.Sprint("Messages, links: ", b.links), rates[0], rates[1], 0.9)
	return nil
}

func sizeOf(dir string) int64 {
	info, err := os.Stat(filepath.Join(dir, store.FileName))
	if err != nil {
		return 0
	}
	return info.Size()
}

func (t *table) readings(r, baseline reading) {
	t.row("Start-up", ms(r.startUp), ms(baseline.startUp), within(r.startUp, time.Second))
	for i, path := range pagePaths() {
		t.row(fmt.Sprintf("%.42s", path), ms(r.pages[i]), ms(baseline.pages[i]), within(r.pages[i], 100*time.Millisecond))
	}
	for i, name := range oeeNames {
		t.row(name, ms(r.oee[i]), ms(baseline.oee[i]), within(r.oee[i], time.Second))
	}
}

// chores measures the replies under load while the host has other work.
func (b *bench) chores(ctx context.Context, data string, without strain) error {
	b.table.heading("The same load; replies at p99", "During it", "Without")
	for _, chore := range []struct {
		name, keys string
		do         func(*host) (note string, err error)
	}{
		{"Reports on all of it", "", func(h *host) (note string, err error) {
			n := 0
			for began := time.Now(); err == nil && time.Since(began) < b.length; n++ {
				_, err = h.get(ctx, "/lines/"+lineID(n%historyLines)+"/report"+wholePast(b.days))
			}
			return fmt.Sprint(n, " made"), err
		}},
		{"Retention", "[retention]\ntraffic_days = 1", func(*host) (string, error) {
			before, errBefore := number(ctx, data, oldestMessage)
			err := sleep(ctx, b.length)
			after, errAfter := number(ctx, data, oldestMessage)
			return fmt.Sprint(after-before, " rows deleted"), errors.Join(errBefore, err, errAfter)
		}},
		{"A backup", "", func(h *host) (string, error) { return h.backUp(ctx) }},
	} {
		if err := b.with(ctx, setting{links: b.links, data: data, keys: chore.keys}, func(h *host) error {
			var note string
			s, err := b.strain(ctx, h, func() (err error) {
				note, err = chore.do(h)
				return err
			})
			if err == nil {
				b.table.row(chore.name+" ("+note+")", ms(s.p99), ms(without.p99), within(s.p99, 100*time.Millisecond))
				b.table.row("  the slowest reply", ms(s.max), ms(without.max), target{})
				b.table.row("  message to browser, p99", ms(s.P99), ms(without.P99), target{})
				b.table.row("  resident memory, peak", mb(s.memory), mb(without.memory), target{})
			}
			return err
		}); err != nil {
			return fmt.Errorf("%s: %w", chore.name, err)
		}
	}
	return nil
}

// backUp does what the button on the system page does, and waits for the checked file.
func (h *host) backUp(ctx context.Context) (string, error) {
	began := time.Now()
	_, err := h.request(ctx, http.MethodPost, "/system/backup", false)
	for err == nil {
		err = sleep(ctx, time.Second)
		if files, _ := filepath.Glob(filepath.Join(h.dir, "backups", "*")); len(files) == 0 {
			return "", errors.New("it has failed")
		} else if filepath.Ext(files[0]) == ".db" {
			break
		}
	}
	return fmt.Sprintf("%.0f s", time.Since(began).Seconds()), err
}

const oldestMessage = `SELECT min(id) FROM message`

// number asks a host's database.
func number(ctx context.Context, data, query string) (n int64, err error) {
	db, err := sql.Open("sqlite3", "file:"+filepath.Join(data, store.FileName)+"?mode=ro")
	if err != nil {
		return 0, err
	}
	defer db.Close()
	err = db.QueryRowContext(ctx, query).Scan(&n)
	return n, err
}
