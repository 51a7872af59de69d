// Package tcmx receives the component shortage records of a TCM-X. The machine
// dials us, tells no run state, and never says that a shortage is over.
package tcmx

import (
	"context"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
	"linewatch/internal/settings"
)

// Protocol is this package's entry in the list of protocols.
var Protocol = link.Protocol{Name: "tcmx", Configure: configure, Bank: bankOf}

type driver struct {
	link.Site
	listen, machine, checksum string
	maxNAKs                   int
	lapse                     time.Duration
	peers                     []netip.Prefix // none allows any
}

func configure(t *settings.Table, site link.Site) link.Driver {
	d := &driver{
		Site: site, listen: t.Address("listen", ""), machine: t.String("name", "TCM"),
		checksum: t.Choice("checksum", anyChecksum, complement, plainSum, noChecksum),
		maxNAKs:  int(t.Int("max_naks", 3, 1, 100)), lapse: t.Duration("lapse", 30*time.Minute, time.Second, 7*24*time.Hour),
	}
	if strings.TrimSpace(d.machine) == "" {
		t.Refuse("name", "must not be empty")
	}
	for _, text := range t.Strings("allowed_peers") {
		prefix, err := netip.ParsePrefix(text)
		if address, plain := netip.ParseAddr(text); plain == nil {
			prefix = netip.PrefixFrom(address, address.BitLen())
		} else if err != nil {
			t.Refuse("allowed_peers", "%q is not an address such as 127.0.0.1, or a network such as 127.0.0.0/24", text)
		}
		d.peers = append(d.peers, prefix)
	}
	return d
}

func (d *driver) Abilities() plant.Abilities { return plant.Abilities{Bank: bankOf, Stateless: true} }

func (d *driver) Endpoint() string { return d.listen }

func (d *driver) Check(plant.Machine, plant.Command) error {
	return plant.Refuse("kind", "this machine takes no commands")
}

// Probe takes no connection: a record that it took would be lost.
func (d *driver) Probe(ctx context.Context) (string, error) {
	listener, err := link.Listen(ctx, d.listen)
	if err != nil {
		return "", err
	}
	return d.listen + " is free for the machine to dial", listener.Close()
}

func (d *driver) allows(conn net.Conn) bool {
	address := conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr().Unmap()
	return len(d.peers) == 0 || slices.ContainsFunc(d.peers, func(p netip.Prefix) bool { return p.Contains(address) })
}
