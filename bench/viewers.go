package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strconv"
	"sync"
	"time"

	"nhooyr.io/websocket"
)

// markEvery is the least time between a machine's marks.
const markEvery = time.Second

// sightings is what the viewers' process reports.
type sightings struct {
	Marks    int // seen, by all pages together
	P50, P99 time.Duration
	Bytes    int64
}

// watched keeps pages open while something is done. They have a process of their own, so that reading them does not delay the machines' clocks.
func (h *host) watched(ctx context.Context, pages int, do func() error) (seen sightings, err error) {
	p := helper(ctx, "viewers", h.url, h.token, strconv.Itoa(len(h.machines)), strconv.Itoa(pages))
	in, errIn := p.cmd.StdinPipe()
	out, errOut := p.cmd.StdoutPipe()
	if err := errors.Join(errIn, errOut, p.cmd.Start()); err != nil {
		return seen, err
	}
	lines := bufio.NewReader(out)
	if _, err = lines.ReadString('\n'); err == nil {
		err = do()
	}
	err = errors.Join(err, in.Close(), json.NewDecoder(lines).Decode(&seen))
	if fault := p.cmd.Wait(); fault != nil {
		return seen, fmt.Errorf("the viewers: %s", &p.log)
	}
	return seen, err
}

// viewer is one open page.
type viewer struct {
	conn   *websocket.Conn
	last   []int64 // mark seen, by line
	delays []time.Duration
	bytes  int64
}

// view opens pages, half of them the wall and half spread over the lines, says so, and times the marks until its input ends.
func view(ctx context.Context, args []string) error {
	url, header := args[0], http.Header{"Authorization": {"Bearer " + args[1]}}
	lines, _ := strconv.Atoi(args[2])
	pages, _ := strconv.Atoi(args[3])
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	viewers := make([]*viewer, pages)
	var reading sync.WaitGroup
	since := time.Now().UnixMicro()
	for i := range viewers {
		path := "/live/wall"
		if i%2 == 1 {
			path = "/live/lines/" + lineID(i/2%lines)
		}
		conn, _, err := websocket.Dial(ctx, url+path, &websocket.DialOptions{HTTPHeader: header}) //nolint:bodyclose // the connection has taken it
		if err != nil {
			return err
		}
		conn.SetReadLimit(-1)
		viewers[i] = &viewer{conn: conn, last: make([]int64, lines)}
		reading.Go(func() { cancel(viewers[i].read(since)) })
	}
	if err := sleep(ctx, time.Second); err != nil {
		return err
	}
	fmt.Println("open")
	_, _ = io.Copy(io.Discard, os.Stdin)
	if err := sleep(ctx, markEvery/2); err != nil { // for the last marks
		return fmt.Errorf("a page was dropped: %w", err)
	}
	for _, v := range viewers {
		_ = v.conn.CloseNow()
	}
	reading.Wait()
	var seen sightings
	var delays []time.Duration
	for _, v := range viewers {
		delays, seen.Bytes = append(delays, v.delays...), seen.Bytes+v.bytes
	}
	if seen.Marks = len(delays); seen.Marks > 0 {
		seen.P50, seen.P99 = quantile(delays, 0.5), quantile(delays, 0.99)
	}
	return json.NewEncoder(os.Stdout).Encode(seen)
}

func (v *viewer) read(since int64) error {
	var html bytes.Buffer
	for {
		_, message, err := v.conn.Reader(context.Background())
		if html.Reset(); err == nil {
			_, err = html.ReadFrom(message)
		}
		if err != nil {
			return err
		}
		v.bytes += int64(html.Len())
		v.see(html.Bytes(), since, time.Now())
	}
}

// see times the marks that are new. One that the page never got to show counts until its successor is seen.
func (v *viewer) see(html []byte, since int64, now time.Time) {
	number := func() (n int64) {
		for html = html[1:]; len(html) > 0 && html[0] >= '0' && html[0] <= '9'; html = html[1:] {
			n = n*10 + int64(html[0]-'0')
		}
		return n
	}
	for i := bytes.IndexByte(html, markSign); i >= 0; i = bytes.IndexByte(html, markSign) {
		html = html[i:]
		line := number()
		if len(html) == 0 || line >= int64(len(v.last)) {
			return
		}
		sent, every := number(), markEvery.Microseconds()
		if sent <= max(v.last[line], since) {
			continue
		}
		for skipped := v.last[line] + every; v.last[line] != 0 && skipped+every <= sent; skipped += every {
			v.delays = append(v.delays, now.Sub(time.UnixMicro(skipped)))
		}
		v.last[line], v.delays = sent, append(v.delays, now.Sub(time.UnixMicro(sent)))
	}
}
