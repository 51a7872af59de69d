package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// host is Linewatch or the floor, with its machines connected.
type host struct {
	*process
	machines
	dir        string
	url, token string        // the floor has none
	startUp    time.Duration // until /healthz answered
}

// setting is how a host is started.
type setting struct {
	floor bool
	links int
	data  string // a history; "" for an empty database
	keys  string // more of the configuration
}

func lineID(line int) string    { return fmt.Sprint("l", line) }
func linkID(line int) string    { return fmt.Sprint("n", line) }
func machineID(line int) string { return linkID(line) + "." + machineName }

// configure writes a file in which each link is a line, and returns its path.
func configure(dir, listen string, s setting, addresses []string) (string, error) {
	text := fmt.Sprintf("listen = %q\ndata = %q\ntimezone = \"UTC\"\n%s\n", listen, s.data, s.keys)
	for line, address := range addresses {
		text += fmt.Sprintf("[[line]]\nid = %q\nname = \"Line %d\"\n[[line.link]]\nid = %q\nprotocol = \"nexim\"\naddress = %q\n", lineID(line), line, linkID(line), address)
	}
	path := filepath.Join(dir, "linewatch.toml")
	return path, os.WriteFile(path, []byte(text), 0o600)
}

// with starts a host, uses it and stops it.
func (b *bench) with(ctx context.Context, s setting, use func(*host) error) (err error) {
	h := new(host)
	if h.dir, err = os.MkdirTemp(b.dir, "host-"); err != nil {
		return err
	}
	defer os.RemoveAll(h.dir)
	if h.machines, err = listen(s.links); err != nil {
		return err
	}
	defer h.close()
	if s.floor {
		h.process = helper(ctx, append([]string{"floor", filepath.Join(h.dir, "floor.db")}, h.addresses()...)...)
	} else if err := b.install(ctx, h, s); err != nil {
		return err
	}
	began := time.Now()
	if err := h.cmd.Start(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, h.stop()) }()
	for !s.floor && time.Since(began) < patience && ctx.Err() == nil {
		if _, err = h.get(ctx, "/healthz"); err == nil {
			break
		}
		time.Sleep(2 * time.Millisecond)
	}
	if h.startUp = time.Since(began); err == nil {
		err = h.each((*machine).greet)
	}
	if err != nil {
		return err
	}
	return use(h)
}

func (b *bench) install(ctx context.Context, h *host, s setting) error {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer free.Close()
	if s.data == "" {
		s.data = "data"
	}
	s.keys += fmt.Sprintf("\n[backup]\nevery = \"0s\"\nfolder = %q\n", filepath.Join(h.dir, "backups"))
	path, err := configure(h.dir, free.Addr().String(), s, h.addresses())
	if err != nil {
		return err
	}
	add := newProcess(ctx, b.binary, "token", "add", filepath.Base(h.dir), "--role", "admin", "--config", path)
	token, err := add.cmd.Output()
	if err != nil {
		return fmt.Errorf("%w: %s", err, &add.log)
	}
	h.url, h.token = "http://"+free.Addr().String(), strings.TrimSpace(string(token))
	h.process = newProcess(ctx, b.binary, "serve", "--config", path)
	return nil
}

// request asks for compression as a browser does, and returns the body as it travelled if raw is set.
func (h *host) request(ctx context.Context, method, path string, raw bool) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, h.url+path, nil)
	if err != nil {
		return nil, err
	}
	if request.Header.Set("Authorization", "Bearer "+h.token); raw {
		request.Header.Set("Accept-Encoding", "gzip")
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusBadRequest {
		return nil, fmt.Errorf("%s %s: %s", method, path, response.Status)
	}
	return io.ReadAll(response.Body)
}

func (h *host) get(ctx context.Context, path string) ([]byte, error) {
	return h.request(ctx, http.MethodGet, path, false)
}

// time returns how long each of some requests for a page took.
func (h *host) time(ctx context.Context, path string, n int) (times []time.Duration, err error) {
	for i := 0; err == nil && i < n; i++ {
		began := time.Now()
		_, err = h.get(ctx, path)
		times = append(times, time.Since(began))
	}
	return times, err
}
