package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"syscall"
	"time"
)

// process is a child, which ends with its context.
type process struct {
	cmd *exec.Cmd
	log bytes.Buffer // read it only after stop
}

func newProcess(ctx context.Context, name string, args ...string) *process {
	p := &process{cmd: exec.CommandContext(ctx, name, args...)}
	p.cmd.Stderr = &p.log
	return p
}

// helper is this program in another role.
func helper(ctx context.Context, args ...string) *process {
	self, _ := os.Executable() // without one, starting it says so
	return newProcess(ctx, self, args...)
}

// stop ends it gently. It returns what it logged as an error, which would make its figures worthless.
func (p *process) stop() error {
	_ = p.cmd.Process.Signal(syscall.SIGTERM)
	if err := p.cmd.Wait(); err != nil {
		return fmt.Errorf("%w: %s", err, p.log.Bytes()[max(p.log.Len()-1000, 0):])
	}
	if line := regexp.MustCompile(`level=ERROR.*`).Find(p.log.Bytes()); line != nil {
		return fmt.Errorf("the host logged %s", line)
	}
	return nil
}

// procNumber is the number that follows a pattern in a file of /proc, or 0.
func procNumber(path, pattern string) int64 {
	text, _ := os.ReadFile(path)
	var n int64
	if found := regexp.MustCompile(pattern + `(\d+)`).FindSubmatch(text); found != nil {
		n, _ = strconv.ParseInt(string(found[1]), 10, 64)
	}
	return n
}

// peakMemory is the most that has been resident, in bytes.
func (p *process) peakMemory() int64 {
	return procNumber(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid), `VmHWM:\s*`) << 10
}

// cpu is the time that its threads have run. The scheduler's figure is finer than the ticks of /proc/PID/stat.
func (p *process) cpu() (sum time.Duration) {
	dir := fmt.Sprintf("/proc/%d/task/", p.cmd.Process.Pid)
	threads, _ := os.ReadDir(dir)
	for _, thread := range threads {
		sum += time.Duration(procNumber(dir+thread.Name()+"/schedstat", `^`))
	}
	return sum
}

// busy returns the share of one core that it takes while something is done.
func (p *process) busy(do func() error) (float64, error) {
	began, before := time.Now(), p.cpu()
	err := do()
	return float64(p.cpu()-before) / float64(time.Since(began)), err
}

func hardware() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	model := []byte("unknown")
	if found := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); found != nil {
		model = found[1]
	}
	return fmt.Sprintf("%d cores (%s), %d GiB, %s", runtime.NumCPU(), model, procNumber("/proc/meminfo", `MemTotal:\s*`)>>20, runtime.Version())
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}
