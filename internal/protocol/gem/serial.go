package gem

import (
	"fmt"
	"net"
	"os"
	"sync/atomic"
	"time"

	"go.bug.st/serial"
)

// serialLine makes a serial port a net.Conn with read deadlines, which the SECS-I timers need.
type serialLine struct {
	serial.Port
	deadline atomic.Pointer[time.Time]
}

// openSerial uses 8 data bits, no parity and 1 stop bit, as SEMI E4 has it.
func openSerial(name string, baud int) (net.Conn, error) {
	port, err := serial.Open(name, &serial.Mode{BaudRate: baud, DataBits: 8, Parity: serial.NoParity, StopBits: serial.OneStopBit})
	if err != nil {
		return nil, fmt.Errorf("the serial port %s cannot be opened: %w; check its name, and that this user may use it", name, err)
	}
	return &serialLine{Port: port}, nil
}

func (l *serialLine) Read(p []byte) (int, error) {
	timeout := serial.NoTimeout
	if deadline := l.deadline.Load(); deadline != nil && !deadline.IsZero() {
		timeout = max(time.Until(*deadline), 0)
	}
	if err := l.SetReadTimeout(timeout); err != nil {
		return 0, err
	}
	n, err := l.Port.Read(p)
	if n == 0 && err == nil {
		err = os.ErrDeadlineExceeded
	}
	return n, err
}

func (l *serialLine) SetReadDeadline(t time.Time) error {
	l.deadline.Store(&t)
	return nil
}

func (l *serialLine) SetDeadline(t time.Time) error { return l.SetReadDeadline(t) }

// SetWriteDeadline has nothing to do: without flow control a port always drains.
func (l *serialLine) SetWriteDeadline(time.Time) error { return nil }

func (l *serialLine) LocalAddr() net.Addr  { return &net.UnixAddr{Net: "serial"} }
func (l *serialLine) RemoteAddr() net.Addr { return l.LocalAddr() }
