// Package brokertest runs real NATS servers in this process, on loopback, for tests and the benchmark.
package brokertest

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const patience = time.Minute

// SyncAlways makes a node sync before it acknowledges, as docs/sites.md says.
const SyncAlways = "sync_interval: always"

// Cluster is one node or several.
type Cluster struct {
	dir   string
	urls  []string
	nodes []*server.Server // nil while stopped
}

// New writes the nodes' files and starts none. jetstream goes into that block of each, and more at the top.
func New(dir string, size int, jetstream, more string) (*Cluster, error) {
	var addresses, routes []string
	for range 2 * size {
		free, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			return nil, err
		}
		defer free.Close()
		addresses = append(addresses, free.Addr().String())
	}
	for _, address := range addresses[size:] {
		routes = append(routes, fmt.Sprintf("%q", "nats://"+address))
	}
	c := &Cluster{dir: dir, nodes: make([]*server.Server, size)}
	for i, address := range addresses[:size] {
		c.urls = append(c.urls, "nats://"+address)
		text := fmt.Sprintf("server_name: n%d\nlisten: %q\n%s\njetstream {\nstore_dir: %q\n%s\n}\n", i, address, more, filepath.Join(dir, fmt.Sprint("n", i)), jetstream)
		if size > 1 {
			text += fmt.Sprintf("cluster {\nname: linewatch\nlisten: %q\nroutes: [%s]\n}\n", addresses[size+i], strings.Join(routes, ", "))
		}
		if err := os.WriteFile(c.file(i), []byte(text), 0o600); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *Cluster) file(node int) string { return filepath.Join(c.dir, fmt.Sprintf("n%d.conf", node)) }

// URL names all nodes.
func (c *Cluster) URL() string { return strings.Join(c.urls, ",") }

// Start starts the nodes that are stopped, and returns once JetStream has a leader.
func (c *Cluster) Start() error {
	for i, node := range c.nodes {
		if node != nil {
			continue
		}
		options, err := server.ProcessConfigFile(c.file(i))
		if err != nil {
			return err
		}
		options.NoLog, options.NoSigs = true, true
		if c.nodes[i], err = server.NewServer(options); err != nil {
			return err
		}
		if c.nodes[i].Start(); !c.nodes[i].ReadyForConnections(patience) {
			return fmt.Errorf("node %d does not start", i)
		}
	}
	for began := time.Now(); len(c.nodes) > 1 && !slices.ContainsFunc(c.nodes, (*server.Server).JetStreamIsLeader); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > patience {
			return errors.New("the cluster elects no leader")
		}
	}
	return nil
}

// Leader returns the node that leads a stream, or -1.
func (c *Cluster) Leader(stream string) int {
	return slices.IndexFunc(c.nodes, func(node *server.Server) bool {
		return node != nil && node.JetStreamIsStreamLeader(server.DEFAULT_GLOBAL_ACCOUNT, stream)
	})
}

// Stop stops a node, and keeps its data.
func (c *Cluster) Stop(node int) {
	if s := c.nodes[node]; s != nil {
		s.Shutdown()
		s.WaitForShutdown()
	}
	c.nodes[node] = nil
}

// Close stops all.
func (c *Cluster) Close() {
	for node := range c.nodes {
		c.Stop(node)
	}
}
