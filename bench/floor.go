package main

import (
	"bufio"
	"context"
	"database/sql"
	"net"
	"strings"
	"time"

	_ "github.com/mattn/go-sqlite3" // the driver that Linewatch uses
)

// arrival is a message that waits for the floor's next commit.
type arrival struct {
	raw    []byte
	stored chan<- struct{}
}

// serveFloor is the least that a durable host can do: it inserts each message as it came, shares
// one full sync among all that wait, and acknowledges. Its arguments are a database and the machines' addresses.
func serveFloor(ctx context.Context, args []string) error {
	db, err := sql.Open("sqlite3", args[0]+"?_journal_mode=WAL&_synchronous=FULL")
	if err != nil {
		return err
	}
	defer db.Close()
	db.SetMaxOpenConns(1)
	if _, err := db.Exec(`CREATE TABLE message (id INTEGER PRIMARY KEY, at INTEGER, raw BLOB)`); err != nil {
		return err
	}
	insert, err := db.Prepare(`INSERT INTO message (at, raw) VALUES (?, ?)`)
	arrivals := make(chan arrival, len(args))
	for _, address := range args[1:] {
		var conn net.Conn
		if err == nil {
			conn, err = net.Dial("tcp", address)
		}
		if err == nil {
			go acknowledge(conn, arrivals)
		}
	}
	for err == nil {
		select {
		case <-ctx.Done():
			return nil
		case first := <-arrivals:
			batch := []arrival{first}
			for range len(arrivals) {
				batch = append(batch, <-arrivals)
			}
			err = commit(db, insert, batch)
		}
	}
	return err
}

func commit(db *sql.DB, insert *sql.Stmt, batch []arrival) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	insert = tx.Stmt(insert)
	for _, a := range batch {
		if _, err := insert.Exec(time.Now().UnixMilli(), a.raw); err != nil {
			return err
		}
	}
	if err := tx.Commit(); err != nil {
		return err
	}
	for _, a := range batch {
		a.stored <- struct{}{}
	}
	return nil
}

func acknowledge(conn net.Conn, arrivals chan<- arrival) {
	defer conn.Close()
	in, stored := bufio.NewReader(conn), make(chan struct{}, 1)
	for err := writeFrame(conn, "STARTEV\t1\t"); err == nil; {
		var raw []byte
		if raw, err = readFrame(in); err != nil {
			return
		}
		if name, seq, _ := headOf(raw); !strings.HasSuffix(name, "_ACK") {
			arrivals <- arrival{raw, stored}
			<-stored
			err = writeFrame(conn, name+"_ACK\t"+seq+"\t0")
		}
	}
}
