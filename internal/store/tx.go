package store

import (
	"context"
	"database/sql"

	"linewatch/internal/plant"
)

// tx is the writing connection, as a job sees it inside a transaction. Only
// the writer's goroutine touches it.
type tx struct {
	conn       *sql.Conn
	statements map[string]*sql.Stmt

	// Caches of committed or pending rows. A rollback empties them.
	machines map[machineKey]*machineRow

	// What the open transaction has done so far.
	changed map[string]plant.Subject
	counts  map[string]plant.LinkCounts
}

// Statements run without a deadline: with one, the driver starts a goroutine for each.
func (t *tx) prepared(query string) (*sql.Stmt, error) {
	if statement := t.statements[query]; statement != nil {
		return statement, nil
	}
	statement, err := t.conn.PrepareContext(context.Background(), query)
	if err == nil {
		t.statements[query] = statement
	}
	return statement, err
}

func (t *tx) result(query string, args ...any) (sql.Result, error) {
	statement, err := t.prepared(query)
	if err != nil {
		return nil, err
	}
	return statement.ExecContext(context.Background(), args...)
}

func (t *tx) exec(query string, args ...any) error {
	_, err := t.result(query, args...)
	return err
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

func (t *tx) rows(query string, args ...any) (*sql.Rows, error) {
	statement, err := t.prepared(query)
	if err != nil {
		return nil, err
	}
	return statement.QueryContext(context.Background(), args...)
}

// touch notes what to publish after the commit.
func (t *tx) touch(link string, subjects plant.Subject) { t.changed[link] |= subjects }

func (t *tx) forget() { clear(t.machines) }
