package apptest

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"linewatch/internal/link/linktest"
	"linewatch/internal/sim/nexim"
)

// Nexim is a server whose line "smt1" has a link "nxt" to a simulator that the test scripts.
type Nexim struct {
	*Server
	Sim *nexim.Server
}

// StartNexim returns once the link is up. more is added to the configuration behind the link's keys, and top before the line.
func StartNexim(t *testing.T, more string, top ...string) *Nexim {
	t.Helper()
	sim, err := nexim.Listen("127.0.0.1:0", linktest.Logger(t))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = sim.Close() })
	lines := fmt.Sprintf("[[line]]\nid = 'smt1'\nname = 'SMT 1'\n[[line.link]]\nid = 'nxt'\nprotocol = 'nexim'\naddress = %q\n%s", sim.Addr(), more)
	n := &Nexim{Start(t, strings.Join(append(top, lines), "\n")), sim}
	n.WaitLinks(true)
	return n
}

// Send has NXT1 report an event, and returns the reply. In the fields behind
// the machine's name, | stands for a tab and ~ for a CR.
func (n *Nexim) Send(name, fields string) string {
	n.t.Helper()
	return n.SendFrom("NXT1", name, fields)
}

// SendFrom is Send for any machine.
func (n *Nexim) SendFrom(machine, name, fields string) string {
	n.t.Helper()
	rest := time.Now().UTC().Format("20060102150405") + "\tL1\t" + machine + "\t" + strings.NewReplacer("|", "\t", "~", "\r").Replace(fields)
	reply, err := n.Sim.Send(n.t.Context(), name, rest)
	if err != nil {
		n.t.Fatal(err)
	}
	return reply
}

// SetUp gives NXT1 a job with three slots in module 1, and sets it running.
func (n *Nexim) SetUp() {
	n.t.Helper()
	n.Send("PGCHANGEII", "1|1|PSU_TA|3~1|5|1~C0402~1|7|1~R0603~1|901|1~QFN48~")
	n.Send("FEEDERSETUP", "1|PSU_TA|2~1|5|F5~1|7|F7~")
	n.Send("CHANGECOMP", "1|1~1|5|C0402|F5|REEL5|5000~")
	n.Send("MCSTATECHANGE", "1|3|5")
}
