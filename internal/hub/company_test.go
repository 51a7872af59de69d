package hub_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"linewatch/internal/app/apptest"
	"linewatch/internal/broker"
	"linewatch/internal/broker/brokertest"
	"linewatch/internal/plant"
)

// patience allows for an election under the race detector.
const patience = 2 * time.Minute

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// company is a broker with the sites and hubs that a test starts on it.
type company struct {
	t *testing.T
	*brokertest.Cluster
	keys string // more of [uplink] and [hub]
}

// newCompany has a broker that is not started.
func newCompany(t *testing.T, nodes int, jetstream, more string) *company {
	t.Parallel()
	c := &company{t: t, Cluster: must(brokertest.New(t.TempDir(), nodes, jetstream, more))}
	t.Cleanup(c.Close)
	return c
}

func startCompany(t *testing.T) *company {
	c := newCompany(t, 1, "", "")
	c.start()
	return c
}

func (c *company) start() {
	c.t.Helper()
	if err := c.Start(); err != nil {
		c.t.Fatal(err)
	}
}

func (c *company) uplink(site string, keys ...string) string {
	return fmt.Sprintf("[uplink]\nurl = %q\nsite = %q\n%s\n%s\n", c.URL(), site, c.keys, strings.Join(keys, "\n"))
}

func (c *company) site(name string, keys ...string) *apptest.Nexim {
	return apptest.StartNexim(c.t, "verify = 'warn'", c.uplink(name, keys...))
}

func (c *company) hub() *apptest.Server {
	return apptest.Start(c.t, fmt.Sprintf("[hub]\nurl = %q\nsilent_after = '4s'\n%s", c.URL(), c.keys))
}

// client is another system on the broker.
func (c *company) client() jetstream.JetStream {
	conn := must(nats.Connect(c.URL()))
	c.t.Cleanup(conn.Close)
	return must(jetstream.New(conn))
}

func (c *company) stream() jetstream.Stream {
	return must(c.client().Stream(c.t.Context(), broker.Stream))
}

func (c *company) messages() (all []*jetstream.RawStreamMsg) {
	stream := c.stream()
	for state, n := stream.CachedInfo().State, uint64(0); n < state.Msgs; n++ {
		all = append(all, must(stream.GetMsg(c.t.Context(), state.FirstSeq+n)))
	}
	return all
}

// until waits for a check to find nothing wrong.
func until(t *testing.T, check func() string) {
	t.Helper()
	for began := time.Now(); ; time.Sleep(25 * time.Millisecond) {
		if wrong := check(); wrong == "" {
			return
		} else if time.Since(began) > patience {
			t.Fatalf("%.3000s", wrong)
		}
	}
}

func unless(good bool, format string, args ...any) string {
	if good {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

func siteAt(hub *apptest.Server, name string) plant.Site {
	site, _ := hub.Hub.Site(name)
	return site
}

func awaitContact(t *testing.T, hub *apptest.Server, name string, want plant.Contact) {
	t.Helper()
	until(t, func() string {
		site := siteAt(hub, name)
		return unless(site.Contact == want, "%+v, and the hub has %+v", site, hub.Hub.Status())
	})
}

func awaitSent(t *testing.T, site *apptest.Server) {
	t.Helper()
	until(t, func() string {
		status := must(site.Uplink.Status(t.Context()))
		return unless(status.Events() == 0 && status.Trouble == "", "%+v", status)
	})
}

// awaitText waits for a page or an answer of the API to hold texts.
func awaitText(t *testing.T, s *apptest.Server, path string, texts ...string) {
	t.Helper()
	until(t, func() string {
		r := s.Do(plant.Viewer, http.MethodGet, path, "")
		for _, text := range texts {
			if !strings.Contains(r.Body, text) {
				return fmt.Sprintf("%s lacks %s: %s", path, text, r.Body[max(strings.Index(r.Body, "<main"), 0):])
			}
		}
		return ""
	})
}

// act has an engineer do something at a site.
func act(t *testing.T, s *apptest.Server, method, path, body string, args ...any) {
	t.Helper()
	if r := s.Do(plant.Engineer, method, path, fmt.Sprintf(body, args...)); r.Status >= http.StatusBadRequest {
		t.Fatalf("%s %s: %d %s", method, path, r.Status, r.Body)
	}
}

// record stores what the link "nxt" could have reported.
func record(t *testing.T, s *apptest.Server, events ...plant.Event) {
	t.Helper()
	if err := <-s.Store.Record(plant.Report{Message: plant.Message{Link: "nxt", At: time.Now()}, Events: events}); err != nil {
		t.Fatal(err)
	}
}
