package gem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/hsmsss"
	"github.com/arloliu/go-secs/v2/logger"
	"github.com/arloliu/go-secs/v2/secs1"

	"linewatch/internal/link"
	"linewatch/internal/settings"
)

// transport is how a tool is reached. Exactly one of address, listen and serial is set.
type transport struct {
	address, listen, serial string
	secs1                   bool
	baud, retries           int
	deviceID                uint16
	t1, t2, t3, t4          time.Duration
	t5, t6, t7, t8          time.Duration
	linktest                time.Duration
	lastDial                *atomic.Int64 // Unix nanoseconds, for T5
}

func readTransport(t *settings.Table) transport {
	timer := func(key string, seconds float64) time.Duration {
		return t.Duration(key, time.Duration(seconds*float64(time.Second)), 10*time.Millisecond, 10*time.Minute)
	}
	tr := transport{
		serial: t.String("serial", ""), baud: int(t.Int("baud", 9600, 110, 921600)), retries: int(t.Int("retries", 3, 0, 31)),
		t1: timer("t1", 0.5), t2: timer("t2", 10), t3: timer("t3", 45), t4: timer("t4", 45),
		t5: timer("t5", 2), t6: timer("t6", 5), t7: timer("t7", 10), t8: timer("t8", 5),
		linktest: timer("linktest", 20), lastDial: new(atomic.Int64),
	}
	switch dials, listens := t.Has("address"), t.Has("listen"); {
	case tr.serial != "" && (dials || listens), dials && listens:
		t.Refuse("address", "give only one of address, listen and serial")
	case listens:
		tr.listen = t.Address("listen", "")
	case tr.serial == "":
		tr.address = t.Address("address", "")
	}
	if tr.serial != "" {
		tr.secs1 = t.Choice("transport", "secs1") == "secs1"
	} else {
		tr.secs1 = t.Choice("transport", "hsms", "secs1") == "secs1"
	}
	// Some tools count the top bit as part of an HSMS session ID. In SECS-I it is the direction.
	if tr.deviceID = uint16(t.Int("device_id", 0, 0, math.MaxUint16-1)); tr.secs1 {
		tr.deviceID &= 0x7FFF
	}
	return tr
}

func (t transport) Endpoint() string { return t.address + t.listen + t.serial }

// reach opens the line. The library would reconnect by itself and say little,
// so it is handed one open line and no second.
func (t transport) reach(ctx context.Context) (net.Conn, error) {
	switch {
	case t.serial != "":
		return openSerial(t.serial, t.baud)
	case t.listen != "":
		return link.Accept(ctx, t.listen)
	}
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(min(t.t5, time.Until(time.Unix(0, t.lastDial.Load()).Add(t.t5)))):
	}
	defer func() { t.lastDial.Store(time.Now().UnixNano()) }()
	return link.Dial(ctx, t.address)
}

// speak puts the library on an open line.
func (t transport) speak(line net.Conn) (hsms.Connection, error) {
	once := newOneLine(line)
	quiet := hsms.WithLogger(logger.NewSlog(logger.FatalLevel, false))
	if t.secs1 {
		c, err := secs1.NewConfig("127.0.0.1", 1, secs1.WithHost(), secs1.WithActive(), secs1.WithDialer(once.dial),
			secs1.WithDeviceID(t.deviceID), secs1.WithRetryLimit(t.retries),
			secs1.WithT1(t.t1), secs1.WithT2(t.t2), secs1.WithT4(t.t4), secs1.WithConnectionOption(quiet))
		if err != nil {
			return nil, err
		}
		return secs1.New(c)
	}
	options := []hsmsss.Option{hsmsss.WithHostRole(), hsmsss.WithActive(), hsmsss.WithDialer(once.dial)}
	if t.listen != "" {
		options = []hsmsss.Option{hsmsss.WithHostRole(), hsmsss.WithPassive(), hsmsss.WithListener(once.listen)}
	}
	for _, o := range []hsms.ConnOption{
		quiet, hsms.WithSessionID(t.deviceID), hsms.WithT6(t.t6), hsms.WithT7(t.t7), hsms.WithT8(t.t8),
		hsms.WithLinktestInterval(t.linktest), hsms.WithLinktestFailThreshold(1), hsms.WithWriteTimeout(10 * time.Second),
		hsms.WithLinktestSuppression(false), // or our own writes to a dead tool would put the test off
	} {
		options = append(options, hsmsss.WithConnectionOption(o))
	}
	c, err := hsmsss.NewConfig("127.0.0.1", 1, options...) // the address is not used
	if err != nil {
		return nil, err
	}
	return hsmsss.New(c)
}

// ended puts the end of a connection into words.
func (t transport) ended(e hsms.LifecycleEvent) error {
	const maybeSECS1 = `if the machine speaks SECS-I over TCP, set transport = "secs1"`
	switch selected := e.Previous == hsms.SelectedState; {
	case e.Cause == hsms.CauseSelectRejected:
		return errors.New("the machine refused the HSMS selection; another host may be connected")
	case !selected && t.listen != "":
		return errors.New("the machine dialled and did not select; " + maybeSECS1)
	case !selected:
		return errors.New("the machine did not answer the HSMS selection; another host may be connected, or, " + maybeSECS1)
	case e.Cause == hsms.CauseLinktestFail, e.Cause == hsms.CauseT6Timeout:
		return fmt.Errorf("%w: it no longer answers link tests", link.ErrSilent)
	case t.secs1:
		return errors.New("the line failed: the machine closed it, or does not take our blocks; check the cable, baud rate and device_id")
	default:
		return errors.New("the machine closed the connection, or stopped in the middle of a message")
	}
}

// oneLine is a dialer and a listener that give out one connection.
type oneLine struct {
	line   chan net.Conn
	closed chan struct{}
	closer func()
}

func newOneLine(line net.Conn) *oneLine {
	o := &oneLine{line: make(chan net.Conn, 1), closed: make(chan struct{})}
	o.line <- line
	o.closer = sync.OnceFunc(func() { close(o.closed) })
	return o
}

func (o *oneLine) dial(context.Context, string, string) (net.Conn, error) {
	_ = o.Close()
	select {
	case line := <-o.line:
		return line, nil
	default:
		return nil, net.ErrClosed
	}
}

func (o *oneLine) listen(context.Context, string, string) (net.Listener, error) { return o, nil }

func (o *oneLine) Accept() (net.Conn, error) {
	select {
	case line := <-o.line:
		return line, nil
	case <-o.closed:
		return nil, net.ErrClosed
	}
}

func (o *oneLine) Close() error {
	o.closer()
	return nil
}

func (o *oneLine) Addr() net.Addr { return &net.TCPAddr{} }
