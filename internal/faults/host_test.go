//go:build linux

package faults

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"linewatch/internal/plant"
	"linewatch/internal/store"
)

// host is the real binary as a child process.
type host struct {
	t       *testing.T
	dir     string
	address string
	tokens  map[plant.Role]string
	child   *exec.Cmd    // nil while it is down
	log     bytes.Buffer // of the latest child; a file would be subject to its size limit
}

// newHost creates the database. keys is the configuration below the listen key.
func newHost(t *testing.T, keys string) *host {
	h := &host{t: t, dir: t.TempDir(), address: reserve(t), tokens: map[plant.Role]string{}}
	text := fmt.Appendf(nil, "listen = %q\ndata = '.'\ntimezone = 'UTC'\n%s", h.address, keys)
	check(t, os.WriteFile(filepath.Join(h.dir, "linewatch.toml"), text, 0o600))
	t.Cleanup(func() {
		if h.child != nil {
			h.kill()
		}
		if log := h.log.String(); t.Failed() {
			t.Logf("the host's log ends:\n%s", log[max(0, len(log)-4000):])
		}
	})
	for _, role := range []plant.Role{plant.Viewer, plant.Engineer} {
		token, err := h.command("token", "add", string(role), "--role", string(role)).Output()
		check(t, err)
		h.tokens[role] = strings.TrimSpace(string(token))
	}
	return h
}

// reserve binds a port and does not listen. The host can still take it, and
// while the host is down, no other program is given it.
func reserve(t *testing.T) string {
	socket, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	check(t, err)
	t.Cleanup(func() { _ = syscall.Close(socket) })
	check(t, syscall.SetsockoptInt(socket, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1))
	check(t, syscall.Bind(socket, &syscall.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}}))
	bound, err := syscall.Getsockname(socket)
	check(t, err)
	return fmt.Sprint("127.0.0.1:", bound.(*syscall.SockaddrInet4).Port)
}

func (h *host) database() string { return filepath.Join(h.dir, store.FileName) }

func (h *host) command(args ...string) *exec.Cmd {
	h.log.Reset()
	cmd := exec.Command(executable, args...)
	cmd.Dir, cmd.Stderr = h.dir, &h.log
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} // a test that times out runs no clean-up
	return cmd
}

func (h *host) start() {
	child := h.command("serve")
	check(h.t, child.Start())
	h.child = child
}

func (h *host) kill() {
	if state := h.end(syscall.SIGKILL); state.Sys().(syscall.WaitStatus).Signal() != syscall.SIGKILL {
		h.t.Errorf("the host had ended by itself, with %s:\n%s", state, &h.log)
	}
}

func (h *host) stop() {
	if state := h.end(syscall.SIGTERM); !state.Success() {
		h.t.Errorf("the host stopped with %s", state)
	}
}

func (h *host) end(signal syscall.Signal) *os.ProcessState {
	child := h.child
	h.child = nil
	_ = child.Process.Signal(signal)
	_ = child.Wait() // its state says more
	return child.ProcessState
}
