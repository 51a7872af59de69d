package store

import (
	"context"
	"database/sql/driver"

	"github.com/mattn/go-sqlite3"

	"linewatch/internal/pack"
)

// reader opens connections to its DSN whose queries can look into packed messages.
type reader string

func (dsn reader) Connect(context.Context) (driver.Conn, error) {
	return dsn.Driver().Open(string(dsn))
}

func (reader) Driver() driver.Driver {
	return &sqlite3.SQLiteDriver{ConnectHook: func(c *sqlite3.SQLiteConn) error { return c.RegisterFunc("unpack", pack.Untext, true) }}
}
