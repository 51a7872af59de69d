package dbmatik

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

// channel is one TCP connection.
type channel struct {
	*driver
	conn   net.Conn
	log    func(plant.Report)
	framer *framer
	idle   time.Duration // how long it may be silent between documents; 0 for ever

	writing sync.Mutex
}

func (d *driver) newChannel(conn net.Conn, log func(plant.Report)) *channel {
	c := &channel{driver: d, conn: conn, log: log}
	c.framer = d.newFramer(c)
	return c
}

// Read gives up on a document that stalls: its sender has given up on it too.
func (c *channel) Read(p []byte) (int, error) {
	var deadline time.Time
	if c.framer.begun() {
		deadline = time.Now().Add(c.timeout)
	} else if c.idle > 0 {
		deadline = time.Now().Add(c.idle)
	}
	if err := c.conn.SetReadDeadline(deadline); err != nil {
		return 0, err
	}
	return c.conn.Read(p)
}

// arrival is a document with its entry in the traffic. If the entry has a Problem, node is at most its start tag.
type arrival struct {
	*node
	report plant.Report
}

// receive returns the next document. Its error says why the connection ended.
func (c *channel) receive() (arrival, error) {
	for {
		raw, err := c.framer.next()
		if err == nil {
			return c.read(raw), nil
		}
		why := link.Ended(err, c.idle)
		if os.IsTimeout(err) && len(raw) > 0 {
			why = fmt.Errorf("a document was not finished within %s", c.timeout)
		}
		if len(raw) > 0 {
			c.log(plant.Report{Message: plant.Message{Direction: plant.In, Raw: raw, Text: c.Charset.Decode(string(raw)), Problem: why.Error()}})
		}
		if !errors.Is(err, errStray) {
			return arrival{}, why
		}
	}
}

func (d *driver) read(raw []byte) arrival {
	text := d.Charset.Decode(string(raw))
	a := arrival{report: plant.Report{Message: plant.Message{Direction: plant.In, Raw: raw, Text: text}}}
	var err error
	if a.node, err = parse(text, strings.EqualFold); err != nil {
		a.report.Problem, a.node = "it is not well-formed XML within the limits: "+err.Error(), startTag(text)
	} else if equipment := a.get(equipID); equipment != "" && !strings.EqualFold(equipment, d.equipment) {
		a.report.Problem = fmt.Sprintf("%s %.40q, and equipment_id is %q", foreign, equipment, d.equipment)
	}
	a.report.Name = fmt.Sprintf("%.80s", d.title(a.node))
	return a
}

const foreign = "its EquipID is"

func (d *driver) title(n *node) string {
	if d.cmdAck.is(n.name) || d.evtAck.is(n.name) {
		return strings.TrimSpace(n.get(id) + " " + n.name)
	}
	return cmp.Or(n.get(id), n.name)
}

var (
	firstTag       = regexp.MustCompile(`<([A-Za-z_][\w.-]*)([^<>]*)`)
	looseAttribute = regexp.MustCompile(`(\w+)\s*=\s*["']?([^"'<>]{0,100})`)
)

// startTag finds enough of a broken document to answer it.
func startTag(text string) *node {
	n := new(node)
	if tag := firstTag.FindStringSubmatch(text[:min(len(text), maxKept)]); tag != nil {
		n.name = tag[1]
		for _, a := range looseAttribute.FindAllStringSubmatch(tag[2], 20) {
			n.children = append(n.children, &node{name: a[1], text: strings.TrimSpace(a[2])})
		}
	}
	return n
}

// write sends one document. If it fails, the connection is closed.
func (c *channel) write(title string, document markup) error {
	raw, err := c.Charset.Encode(string(document))
	if err != nil { // only an echo of bytes that meant nothing
		raw = string(document)
	}
	c.writing.Lock()
	defer c.writing.Unlock()
	c.log(plant.Report{Message: plant.Message{Direction: plant.Out, Name: title, Raw: []byte(raw), Text: string(document)}})
	if err = c.conn.SetWriteDeadline(time.Now().Add(c.timeout)); err == nil {
		_, err = c.conn.Write([]byte(raw))
	}
	if err != nil {
		_ = c.conn.Close()
	}
	return err
}

// answerWatchdog answers even a watchdog with a mistake, and without the disk: silence would stop the line.
func (c *channel) answerWatchdog(a arrival) {
	c.log(a.report)
	_ = c.write(c.watchdogAck.String(), c.ping(c.watchdogAck))
}

// clock is what a document's time stamp tells.
func (d *driver) clock(n *node) []plant.Event {
	stamp := n.get(timeStamp)
	at, err := time.ParseInLocation(stampLayout, stamp[:min(len(stamp), len(stampLayout))], d.Zone)
	if err != nil {
		return nil
	}
	return []plant.Event{plant.MachineSeen{Origin: d.whole(), Clock: at}}
}
