package tcmx

import (
	"context"
	"fmt"
	"net"
	"time"
)

const (
	ack    = 0x06
	redial = 200 * time.Millisecond
)

func (m *Machine) dial(ctx context.Context) {
	dialer := net.Dialer{Timeout: 5 * time.Second}
	for {
		if conn, err := dialer.DialContext(ctx, "tcp", m.options.Dial); err == nil {
			m.locked(func() { m.connected = true })
			m.converse(ctx, conn)
			m.locked(func() { m.connected = false })
		}
		if !sleep(ctx, redial) {
			return
		}
	}
}

// converse returns when the connection ends. A record in flight then stays
// queued, so the host may see it twice.
func (m *Machine) converse(ctx context.Context, conn net.Conn) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	m.running.Go(func() {
		<-ctx.Done()
		conn.Close()
	})
	answers := make(chan byte)
	m.running.Go(func() {
		defer hangUp()
		listen(ctx, conn, answers)
	})
	for ctx.Err() == nil {
		if record := m.oldest(); record != nil {
			if _, err := conn.Write(record); err != nil {
				return
			}
			m.await(ctx, record, answers)
			continue
		}
		select {
		case <-ctx.Done():
		case <-m.wake:
		case b := <-answers:
			m.fault(fmt.Sprintf("byte 0x%02X answers no record", b))
		}
	}
}

func listen(ctx context.Context, conn net.Conn, answers chan<- byte) {
	var b [1]byte
	for {
		if _, err := conn.Read(b[:]); err != nil {
			return
		}
		select {
		case answers <- b[0]:
		case <-ctx.Done():
			return
		}
	}
}

func (m *Machine) oldest() []byte {
	m.mu.Lock()
	defer m.mu.Unlock()
	if len(m.queue) == 0 {
		return nil
	}
	return m.queue[0]
}

// await leaves a refused record queued without limit: the manual makes the host count.
func (m *Machine) await(ctx context.Context, record []byte, answers <-chan byte) {
	select {
	case <-ctx.Done():
	case b := <-answers:
		if b == ack {
			m.locked(func() { m.queue, m.acknowledged = m.queue[1:], m.acknowledged+1 })
		}
	case <-time.After(m.options.Timer):
		m.locked(func() { m.queue = m.queue[1:] })
		m.fault(fmt.Sprintf("no answer within %v to %q", m.options.Timer, record))
	}
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
