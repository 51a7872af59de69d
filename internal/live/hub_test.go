package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"linewatch/internal/plant"
)

// source is a fragment's data, and counts how often it is read.
type source struct {
	value, renders atomic.Int64
	broken         atomic.Bool
}

func (s *source) fragments() []Fragment {
	return []Fragment{{Key: "k", Subjects: plant.SubjectStates, Links: []string{"a"}, Render: func(_ context.Context, w io.Writer) error {
		s.renders.Add(1)
		if s.broken.Load() {
			return errors.New("broken")
		}
		_, err := fmt.Fprint(w, s.value.Load())
		return err
	}}}
}

func (s *source) set(h *Hub, value int64) {
	s.value.Store(value)
	h.Publish(plant.Change{Link: "a", Subjects: plant.SubjectStates})
}

func running(t *testing.T, test func(*testing.T, *Hub, *source)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		h, stopped := NewHub(slog.New(slog.DiscardHandler)), make(chan struct{})
		t.Cleanup(func() { <-stopped })
		go func() {
			h.Run(t.Context())
			close(stopped)
		}()
		test(t, h, new(source))
	})
}

// during returns what a viewer gets in a stretch of time, with "beat" for a beat.
func during(t *testing.T, v *Viewer, d time.Duration) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), d)
	defer cancel()
	got := ""
	for u, err := v.Next(ctx); err == nil; u, err = v.Next(ctx) {
		for _, html := range u.Fragments {
			got += string(html) + " "
		}
		if u.Beat {
			got += "beat "
		}
	}
	return got
}

func TestAFragmentIsRenderedOnceForAllAndAtMostTenTimesASecond(t *testing.T) {
	running(t, func(t *testing.T, h *Hub, s *source) {
		var viewers []*Viewer
		for range 50 {
			viewers = append(viewers, h.Watch(s.fragments()))
		}
		for i := range int64(1000) {
			s.set(h, i)
			time.Sleep(time.Millisecond)
		}
		time.Sleep(time.Second)
		if n := s.renders.Load(); n < 9 || n > 11 {
			t.Errorf("%d renderings", n)
		}
		// None of them has read so far, and none has a backlog.
		for _, v := range append(viewers, h.Watch(s.fragments())) {
			if got := during(t, v, time.Millisecond); got != "999 beat " {
				t.Fatalf("got %q", got)
			}
		}
	})
}

func TestOnlyWhatHasChangedIsPushed(t *testing.T) {
	running(t, func(t *testing.T, h *Hub, s *source) {
		v := h.Watch(s.fragments())
		during(t, v, time.Second)
		h.Publish(plant.Change{Link: "b", Subjects: plant.SubjectStates})
		h.Publish(plant.Change{Link: "a", Subjects: plant.SubjectAlarms})
		time.Sleep(time.Second)
		s.set(h, 0)
		if got := during(t, v, 2*time.Second); got != "beat " || s.renders.Load() != 2 {
			t.Errorf("got %q after %d renderings", got, s.renders.Load())
		}
		v.Close()
		s.set(h, 1)
		if time.Sleep(time.Second); s.renders.Load() != 2 {
			t.Error("rendered for nobody")
		}
	})
}

func TestAPageThatCannotBeRenderedGetsNoBeat(t *testing.T) {
	running(t, func(t *testing.T, h *Hub, s *source) {
		v := h.Watch(s.fragments())
		during(t, v, time.Second)
		s.broken.Store(true)
		s.set(h, 1)
		if got := during(t, v, 10*time.Second); got != "" {
			t.Errorf("while broken: %q", got)
		}
		s.broken.Store(false)
		if got := during(t, v, 2*time.Second); got != "1 beat " {
			t.Errorf("afterwards: %q", got)
		}
	})
}

func TestACostlyFragmentDelaysNoOther(t *testing.T) {
	running(t, func(t *testing.T, h *Hub, s *source) {
		report := h.Watch([]Fragment{{Key: "report", Subjects: plant.SubjectStates, Pace: time.Second, Render: func(_ context.Context, w io.Writer) error {
			value := s.value.Load()
			time.Sleep(2 * time.Second)
			_, err := fmt.Fprint(w, "sum of ", value)
			return err
		}}})
		defer report.Close()
		v := h.Watch(s.fragments())
		defer v.Close()
		during(t, v, time.Second/2)
		s.set(h, 1)
		if got := during(t, v, pace); got != "1 " {
			t.Errorf("beside a report that is being rendered: %q", got)
		}
		if got := during(t, report, 4*time.Second); got != "sum of 0 beat beat sum of 1 " {
			t.Errorf("the report missed the change that came meanwhile: %q", got)
		}
	})
}
