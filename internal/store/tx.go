package store

import (
	"bytes"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/mattn/go-sqlite3"

	"linewatch/internal/journal"
	"linewatch/internal/plant"
)

// tx is the writing connection, as a job sees it inside a transaction. Only
// the writer's goroutine touches it.
type tx struct {
	conn    *sql.Conn
	queries map[string]*sql.Stmt

	// Writes go straight to conn's driver: on statements this small, database/sql costs as much as SQLite.
	driver  *sqlite3.SQLiteConn
	changes map[string]statement
	values  []driver.NamedValue

	// Scratch space.
	buffer []byte
	fitted map[plant.Position]fitting

	// Caches of committed or pending rows. A rollback empties them.
	machines    map[machineKey]*machineRow
	latest      map[string]int64 // message, by link
	lastMessage int64

	telling bool // there is an uplink; see tell
	added   int  // counts new machines, modules and values
	lines   bytes.Buffer

	// What the open transaction has done so far.
	told    []journal.Entry
	changed map[string]plant.Subject
	logged  []logged
	links   map[string]*linkRow
}

type statement struct {
	*sqlite3.SQLiteStmt
	inputs int
}

func newTx(conn *sql.Conn) (*tx, error) {
	t := &tx{
		conn: conn, queries: map[string]*sql.Stmt{}, changes: map[string]statement{}, machines: map[machineKey]*machineRow{},
		changed: map[string]plant.Subject{}, links: map[string]*linkRow{}, fitted: map[plant.Position]fitting{},
	}
	// The driver's connection is ours for as long as conn is, which is never given back to its pool.
	return t, conn.Raw(func(raw any) error {
		t.driver, _ = raw.(*sqlite3.SQLiteConn)
		return nil
	})
}

// close frees each statement, since SQLite keeps a connection open for as long as it has one.
func (t *tx) close() (err error) {
	for _, statement := range t.changes {
		err = errors.Join(err, statement.Close())
	}
	for _, statement := range t.queries {
		err = errors.Join(err, statement.Close())
	}
	clear(t.changes)
	return errors.Join(err, t.conn.Close())
}

// bind prepares a statement once, and leaves its arguments in t.values.
func (t *tx) bind(query string, args []any) (_ statement, err error) {
	s, known := t.changes[query]
	if !known {
		prepared, err := t.driver.Prepare(query)
		if err != nil {
			return s, err
		}
		s.SQLiteStmt, _ = prepared.(*sqlite3.SQLiteStmt)
		s.inputs = s.NumInput()
		t.changes[query] = s
	}
	if s.inputs != len(args) {
		return s, fmt.Errorf("a statement wants %d arguments, and has %d", s.inputs, len(args))
	}
	t.values = t.values[:0]
	for i, arg := range args {
		switch v := arg.(type) {
		case nil, int64, string, []byte, bool:
		case int:
			arg = int64(v)
		default:
			if arg, err = driver.DefaultParameterConverter.ConvertValue(arg); err != nil {
				return s, err
			}
		}
		t.values = append(t.values, driver.NamedValue{Ordinal: i + 1, Value: arg})
	}
	return s, nil
}

// result runs without a deadline, like all of the writer's statements: with one, the driver starts a goroutine for each.
func (t *tx) result(query string, args ...any) (driver.Result, error) {
	s, err := t.bind(query, args)
	if err != nil {
		return nil, err
	}
	return s.ExecContext(context.Background(), t.values)
}

// exec runs a statement as a query, for which the driver binds and steps in one call into C.
func (t *tx) exec(query string, args ...any) error {
	s, err := t.bind(query, args)
	if err != nil {
		return err
	}
	rows, err := s.QueryContext(context.Background(), t.values)
	if err != nil {
		return err
	}
	return rows.Close()
}

// insert returns the ID of the new row.
func (t *tx) insert(query string, args ...any) (int64, error) {
	result, err := t.result(query, args...)
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

// update reports whether any row changed.
func (t *tx) update(query string, args ...any) (bool, error) {
	result, err := t.result(query, args...)
	if err != nil {
		return false, err
	}
	n, err := result.RowsAffected()
	return n > 0, err
}

// updateOne is update for a row that must exist.
func (t *tx) updateOne(query string, args ...any) error {
	found, err := t.update(query, args...)
	if err == nil && !found {
		return plant.ErrNotFound
	}
	return err
}

func (t *tx) rows(query string, args ...any) (_ *sql.Rows, err error) {
	statement := t.queries[query]
	if statement == nil {
		if statement, err = t.conn.PrepareContext(context.Background(), query); err != nil {
			return nil, err
		}
		t.queries[query] = statement
	}
	return statement.QueryContext(context.Background(), args...)
}

// touch notes what to publish after the commit.
func (t *tx) touch(link string, subjects plant.Subject) { t.changed[link] |= subjects }

func (t *tx) forget() {
	clear(t.machines)
	t.latest = nil
}
