package link

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"syscall"
	"time"
)

// KeepAlive lets TCP notice a pulled cable or a dead peer in about 25 seconds,
// long before the protocols' own checks would.
var KeepAlive = net.KeepAliveConfig{Enable: true, Idle: 10 * time.Second, Interval: 5 * time.Second, Count: 3}

const dialTimeout = 5 * time.Second

// Dial connects to a machine. Its error says what to look at.
func Dial(ctx context.Context, address string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: dialTimeout, KeepAliveConfig: KeepAlive}
	conn, err := dialer.DialContext(ctx, "tcp", address)
	var name *net.DNSError
	switch {
	case err == nil:
		return conn, nil
	case errors.As(err, &name):
		return nil, fmt.Errorf("the name %q is not known here; check its spelling or use the IP address", name.Name)
	case errors.Is(err, syscall.ECONNREFUSED):
		return nil, fmt.Errorf("%s refused the connection; check the port, and that the machine's host interface is running", address)
	case os.IsTimeout(err), errors.Is(err, syscall.EHOSTUNREACH), errors.Is(err, syscall.ENETUNREACH):
		return nil, fmt.Errorf("%s does not answer; check the address, the cable and the firewall", address)
	default:
		return nil, err
	}
}

// Ended puts the error of a failed read into words.
func Ended(err error, silence time.Duration) error {
	switch {
	case err == nil, errors.Is(err, io.EOF), errors.Is(err, syscall.ECONNRESET):
		return errors.New("the machine closed the connection")
	case errors.Is(err, syscall.ETIMEDOUT):
		return fmt.Errorf("%w: the network no longer reaches it", ErrSilent)
	case os.IsTimeout(err):
		return fmt.Errorf("%w: nothing came for %s", ErrSilent, silence)
	default:
		return err
	}
}

// Listen opens the port that a machine dials. It closes when ctx ends. Its error says what to look at.
func Listen(ctx context.Context, address string) (net.Listener, error) {
	listener, err := (&net.ListenConfig{KeepAliveConfig: KeepAlive}).Listen(ctx, "tcp", address)
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return nil, fmt.Errorf("another program listens at %s already; stop it or choose another port", address)
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		return nil, fmt.Errorf("%s is not an address of this computer", address)
	case err != nil:
		return nil, err
	}
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	return listener, nil
}

// Accept waits for one machine to dial in.
func Accept(ctx context.Context, address string) (net.Conn, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	listener, err := Listen(ctx, address)
	if err != nil {
		return nil, err
	}
	defer listener.Close()
	conn, err := listener.Accept()
	if err != nil && ctx.Err() != nil {
		err = fmt.Errorf("no machine has dialled %s; check the host address that is set at the machine, and the firewall", address)
	}
	return conn, err
}
