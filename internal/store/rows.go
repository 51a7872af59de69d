package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"

	"linewatch/internal/plant"
)

type row interface{ Scan(dest ...any) error }

// source is what a query runs on: the writer's transaction, or the readers' pool.
type source interface {
	rows(query string, args ...any) (*sql.Rows, error)
}

type pool struct {
	ctx context.Context
	db  *sql.DB
}

func (p pool) rows(query string, args ...any) (*sql.Rows, error) {
	return p.db.QueryContext(p.ctx, query, args...)
}

func (s *Store) reading(ctx context.Context) source { return pool{ctx, s.read} }

// gather scans every row.
func gather[T any](src source, scan func(row, *T) error, query string, args ...any) (values []T, err error) {
	rows, err := src.rows(query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		values = append(values, *new(T))
		if err := scan(rows, &values[len(values)-1]); err != nil {
			return nil, err
		}
	}
	return values, rows.Err()
}

// find scans the first row, and reports whether there was one.
func find[T any](src source, scan func(row, *T) error, query string, args ...any) (value T, found bool, err error) {
	rows, err := src.rows(query, args...)
	if err != nil {
		return value, false, err
	}
	defer rows.Close()
	if !rows.Next() {
		return value, false, rows.Err()
	}
	if err = scan(rows, &value); err == nil {
		err = rows.Close()
	}
	return value, err == nil, err
}

// all is gather on the readers' pool.
func all[T any](ctx context.Context, s *Store, scan func(row, *T) error, query string, args ...any) ([]T, error) {
	return gather(s.reading(ctx), scan, query, args...)
}

// one is all for a single row. Without a row it returns plant.ErrNotFound.
func one[T any](ctx context.Context, s *Store, scan func(row, *T) error, query string, args ...any) (T, error) {
	value, found, err := find(s.reading(ctx), scan, query, args...)
	if err == nil && !found {
		err = plant.ErrNotFound
	}
	return value, err
}

func scalar[T any](r row, value *T) error { return r.Scan(value) }

// instant scans Unix milliseconds. NULL leaves the zero time.
type instant struct{ into *time.Time }

func (i instant) Scan(value any) error {
	if ms, ok := value.(int64); ok {
		*i.into = time.UnixMilli(ms).UTC()
	}
	return nil
}

// millis scans a duration.
type millis struct{ into *time.Duration }

func (m millis) Scan(value any) error {
	ms, _ := value.(int64)
	*m.into = time.Duration(ms) * time.Millisecond
	return nil
}

// document scans JSON.
type document[T any] struct{ into *T }

func (d document[T]) Scan(value any) error {
	text, ok := value.(string)
	if !ok {
		return fmt.Errorf("want JSON text, got %T", value)
	}
	return json.Unmarshal([]byte(text), d.into)
}

// list is the argument for "IN (SELECT value FROM json_each(?))".
func list[T ~string](values []T) string {
	text, _ := json.Marshal(append([]T{}, values...)) // strings always marshal
	return string(text)
}

// contains is the argument for "LIKE ? ESCAPE '\'" that finds text anywhere.
func contains(text string) string {
	return "%" + strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`).Replace(text) + "%"
}

// where builds a WHERE clause from constant conditions and their arguments.
type where struct {
	conditions []string
	args       []any
}

// newest starts a clause for one page of a list ordered by column.
func newest(column string, page plant.Page) *where {
	return &where{[]string{column + " < ?"}, []any{before(page)}}
}

func before(page plant.Page) int64 {
	if page.Before <= 0 {
		return math.MaxInt64
	}
	return page.Before
}

func (w *where) and(applies bool, condition string, args ...any) {
	if applies {
		w.conditions = append(w.conditions, condition)
		w.args = append(w.args, args...)
	}
}

func (w *where) String() string { return " WHERE " + strings.Join(w.conditions, " AND ") }

// cut takes rows that were read with LIMIT page.Limit+1, and returns the page
// and the Before of the next one, or 0 at the end.
func cut[T any](rows []T, page plant.Page, id func(T) int64) ([]T, int64) {
	if len(rows) <= page.Limit {
		return rows, 0
	}
	return rows[:page.Limit], id(rows[page.Limit-1])
}
