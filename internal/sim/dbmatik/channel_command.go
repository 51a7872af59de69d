package dbmatik

import (
	"context"
	"fmt"
	"net"
	"time"
)

func (l *Line) acceptHosts() {
	for {
		conn, err := l.listener.Accept()
		if err != nil {
			if !await(l.ctx, time.After(redial)) {
				return
			}
			continue
		}
		l.locked(func() {
			l.link.dropCommands()
			l.link.commands, l.link.watched = conn, true
			l.greet()
			l.recoverLink()
		})
		l.running.Go(func() {
			defer context.AfterFunc(l.ctx, func() { _ = conn.Close() })()
			err := l.serveCommands(conn)
			l.locked(func() {
				if l.link.commands == conn {
					l.link.dropCommands()
					l.halt(fmt.Errorf("command channel: %w", err))
				}
			})
		})
	}
}

// serveCommands keeps the connection when the watchdog is late: the next
// WatchDog on it ends the halt.
func (l *Line) serveCommands(conn net.Conn) error {
	patience := l.opts.Watchdog + l.opts.Timeout
	due := time.Now().Add(patience)
	overdue := time.AfterFunc(patience, func() {
		l.locked(func() {
			if l.link.commands == conn && !time.Now().Before(due) {
				l.link.watched = false
				l.halt(fmt.Errorf("command channel: WatchDog %w", errLate))
			}
		})
	})
	defer overdue.Stop()

	for in := newStream(conn); ; {
		doc, err := in.next()
		if err != nil {
			return err
		}
		var answer markup
		l.mu.Lock()
		if l.link.commands != conn {
			l.mu.Unlock()
			return net.ErrClosed
		}
		if in.crowded() {
			l.fault("command channel: a message did not wait for the answer to " + doc.name())
		}
		if doc.name() == "WatchDog" {
			l.checkEquipment(doc)
			due, l.link.watched = time.Now().Add(patience), true
			overdue.Reset(patience)
			l.recoverLink()
			answer = l.watchdog("WatchDogAck")
		} else {
			answer = l.acknowledge(doc)
		}
		l.outbox.held++
		l.mu.Unlock()

		err = l.write(conn, answer)
		l.locked(func() { l.outbox.held-- })
		wake(l.sendable)
		if err != nil {
			return err
		}
	}
}
