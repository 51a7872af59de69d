package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"linewatch/internal/store"
)

// trafficDays is how long raw messages are kept by default.
const trafficDays = 30

// repeated is a table that grows with time, and what moves from one period to the next: @ is its time in milliseconds, #TABLE a table's IDs.
var repeated = []struct{ table, moved string }{
	{"state_change", "at @"},
	{"panel", "id #panel, completed_at @"},
	{"cycle", "panel #panel, started_at @, completed_at @"},
	{"changeover", "first #panel, last #panel, at @"},
	{"program_change", "id #program_change, at @"},
	{"alarm", "id #alarm, run #alarm, raised_at @, cleared_at @"},
	{"stop", "id #stop, alarm #alarm, began @, ended @"},
	{"pick_count", "id #pick_count, hour @ / 3600000"},
	{"tally", "at @"},
}

// byOwner are the tables whose order is by module or machine first.
var byOwner = map[string]string{"state_change": "module", "tally": "machine"}

// makeHistory returns a folder with some days of history up to the last full hour. The real path would take
// hours over a year, so it stores the first period, and SQL repeats that.
func (b *bench) makeHistory(ctx context.Context, days int) (string, error) {
	dir := filepath.Join(b.dir, fmt.Sprintf("history-%d-days-format-%d", days, store.Format))
	if _, err := os.Stat(dir); err == nil {
		return dir, nil
	}
	b.table.say("\nMaking %d days of history for %d lines.", days, historyLines)
	making, err := os.MkdirTemp(b.dir, "making-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(making)
	periods := days * int(24*time.Hour/period)
	if err := storePast(ctx, making, "", past{at: time.Now().Truncate(time.Hour).Add(-time.Duration(periods) * period), length: period, traceEvery: 10}); err != nil {
		return "", err
	}
	if err := repeat(ctx, filepath.Join(making, store.FileName), periods); err != nil {
		return "", err
	}
	// Gigabytes that are still on their way to the disk would be in the way of the first syncs that are measured.
	file, err := os.OpenFile(filepath.Join(making, store.FileName), os.O_RDWR, 0)
	if err != nil {
		return "", err
	}
	return dir, errors.Join(file.Sync(), file.Close(), os.Rename(making, dir))
}

func repeat(ctx context.Context, path string, periods int) error {
	db, err := sql.Open("sqlite3", path+"?_journal_mode=OFF&_synchronous=OFF&_cache_size=-200000")
	if err != nil {
		return err
	}
	defer db.Close()
	db.SetMaxOpenConns(1)
	script := fmt.Sprintf(`CREATE TEMP TABLE copy (k INTEGER PRIMARY KEY);
		WITH RECURSIVE n (k) AS (SELECT 0 UNION ALL SELECT k + 1 FROM n LIMIT %d) INSERT INTO copy SELECT k FROM n;`, periods)
	for _, r := range repeated {
		script += fmt.Sprintf(`CREATE TEMP TABLE one_%s AS SELECT * FROM %[1]s; DELETE FROM %[1]s;`, r.table)
	}
	for _, r := range repeated {
		var columns string
		if err := db.QueryRowContext(ctx, `SELECT group_concat(name, ', ') FROM pragma_table_info(?)`, r.table).Scan(&columns); err != nil {
			return err
		}
		from := `copy CROSS JOIN one_` + r.table + ` t`
		if owner := byOwner[r.table]; owner != "" {
			script += fmt.Sprintf(`CREATE INDEX temp.by_%s ON one_%[1]s (%s);`, r.table, owner)
			from = fmt.Sprintf(`(SELECT id FROM %s ORDER BY id LIMIT -1) o CROSS JOIN %s ON t.%[1]s = o.id`, owner, from)
		}
		script += fmt.Sprintf(`INSERT INTO %s SELECT %s FROM %s;`, r.table, moved(columns, r.moved), from)
	}
	last := (time.Duration(periods-1) * period).Milliseconds()
	script += repeatTraffic(periods) + fmt.Sprintf(`UPDATE module SET since = since + %d; UPDATE slot SET since = since + %[1]d;
		UPDATE link SET last_heard = last_heard + %[1]d; UPDATE machine SET tallied_until = first_at + %[1]d + %d; PRAGMA journal_mode = WAL`, last, period.Milliseconds())
	_, err = db.ExecContext(ctx, script)
	return err
}

// moved turns a table's columns into those of copy k.
func moved(columns, moves string) string {
	values := strings.Split(columns, ", ")
	for i, column := range values {
		values[i] = "t." + column
		for move := range strings.SplitSeq(moves, ", ") {
			name, by, _ := strings.Cut(move, " ")
			if table, ids := strings.CutPrefix(by, "#"); name == column && ids {
				values[i] += " + k * (SELECT max(id) FROM one_" + table + ")"
			} else if name == column {
				values[i] += fmt.Sprint(" + k * ", period.Milliseconds(), by[1:])
			}
		}
	}
	return strings.Join(values, ", ")
}

// repeatTraffic keeps as much as retention would, less a day so that none is due yet. It adds the replies, which a replay lacks.
func repeatTraffic(periods int) string {
	kept := min(periods, (trafficDays-1)*int(24*time.Hour/period))
	return fmt.Sprintf(`CREATE TEMP TABLE one_message AS SELECT *, (SELECT max(id) FROM message) AS n,
			iif(back > 0, back, id + (SELECT max(id) FROM message) - (SELECT latest FROM link WHERE link.id = link)) AS around,
			CAST(concat_ws(char(9), name || '_ACK', id, 0, '%[4]s', 1) AS BLOB) AS reply FROM message;
		DELETE FROM message;
		INSERT INTO message (id, back, link, at, direction, name, raw, text, packed)
		SELECT 2 * (t.id + (k - %[1]d) * n) - first, iif(first, 2 * around - 1, 1), link, at + k * %[2]d, iif(first, 'in', 'out'),
			iif(first, name, name || '_ACK'), iif(first, raw, reply), iif(first, text, NULL), first AND packed
		FROM copy CROSS JOIN one_message t CROSS JOIN (SELECT 1 AS first UNION ALL SELECT 0) WHERE k >= %[1]d;
		UPDATE link SET latest = 2 * (latest + (%[3]d - 1) * (SELECT max(id) FROM one_message)), received = received * (%[1]d + %[3]d);`,
		periods-kept, period.Milliseconds(), kept, machineName)
}
