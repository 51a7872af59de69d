// Package journal is the format in which a site's events travel: what its store
// writes down, what goes over the broker, and what a hub reads. docs/events.md describes it.
package journal

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// Version rises only with a change that an older reader would misread. New types and fields do not raise it.
const Version = 1

// Entry is an event as a store has committed it.
type Entry struct {
	At       time.Time
	Link     string // "" for one about the whole site
	Restated bool   // it tells the present again, and nothing has happened
	Event    plant.Event
}

// Head is all of an event but its data.
type Head struct {
	Version  int       `json:"version"`
	Type     string    `json:"type"`
	Site     string    `json:"site"`
	Run      string    `json:"run"`      // changes with each start of the site
	Sequence int64     `json:"sequence"` // counts on from run to run, unless the site was restored
	At       time.Time `json:"at"`
	Line     string    `json:"line"`
	Link     string    `json:"link"`
	Machine  string    `json:"machine"`
	Module   string    `json:"module"`
	Restated bool      `json:"restated"`
}

// Record is an event whose data is JSON.
type Record struct {
	Head
	Data json.RawMessage `json:"data"`
}

// stored is the part of a head that a store keeps for each event.
type stored struct {
	Type     string `json:"t"`
	At       int64  `json:"a"`
	Link     string `json:"l,omitempty"`
	Machine  string `json:"m,omitempty"`
	Module   string `json:"o,omitempty"`
	Restated bool   `json:"r,omitempty"`
}

// Write adds an entry in its stored form: a line with a head, a tab and the data. It
// never fails, since that would undo a machine's message; what it cannot write becomes an Omitted.
func Write(to *bytes.Buffer, e Entry) {
	name := typeNames[reflect.TypeOf(e.Event)]
	data, err := json.Marshal(e.Event)
	if err != nil || name == "" {
		name, data = omittedName, omission(cmp.Or(name, fmt.Sprintf("%T", e.Event)), "it cannot be written as JSON")
	}
	origin := plant.OriginOf(e.Event)
	head, _ := json.Marshal(stored{name, e.At.UnixMilli(), e.Link, origin.Machine, origin.Module, e.Restated}) // texts and numbers always marshal
	to.Write(append(append(append(head, '\t'), data...), '\n'))
}

// Read returns what Write has written. The records share its memory, and lack site, run, sequence and line.
func Read(lines []byte) (records []Record, err error) {
	for line := range bytes.Lines(lines) {
		var s stored
		head, data, _ := bytes.Cut(bytes.TrimSuffix(line, []byte{'\n'}), []byte{'\t'})
		if err := json.Unmarshal(head, &s); err != nil {
			return nil, err
		}
		records = append(records, Record{Head{
			Version: Version, Type: s.Type, At: time.UnixMilli(s.At).UTC(), Link: s.Link, Machine: s.Machine, Module: s.Module, Restated: s.Restated,
		}, data})
	}
	return records, nil
}

// Root is the first token of every event's subject.
const Root = "linewatch"

// Subject is root, site, line, link, machine and type, with _ for what an event lacks.
func (h Head) Subject() string {
	_, machine, _ := strings.Cut(string(plant.NewMachineID("", h.Machine)), ".")
	return strings.Join([]string{Root, h.Site, cmp.Or(h.Line, "_"), cmp.Or(h.Link, "_"), cmp.Or(machine, "_"), h.Type}, ".")
}

const dataKey = `,"data":`

// JSON is the record as it is published.
func (r Record) JSON() []byte {
	if r.At.Year() < 0 || r.At.Year() > 9999 { // a clock that wrong is beyond RFC 3339
		r.At = time.Time{}
	}
	head, _ := json.Marshal(r.Head) // and all else always marshals
	return append(append(append(head[:len(head)-1], dataKey...), r.Data...), '}')
}

// Omit returns a stand-in for a record that cannot be sent.
func (r Record) Omit(reason string) Record {
	r.Type, r.Data = omittedName, omission(r.Type, reason)
	return r
}

// Parse reads a published event. After an error, the head has what could be read of it.
func Parse(body []byte) (Head, plant.Event, error) {
	// An uplink writes the data last. Cutting it off saves half the time, which goes into scanning it twice more.
	var r Record
	if head, data, cut := bytes.Cut(body, []byte(dataKey)); cut && json.Unmarshal(append(slices.Clip(head), '}'), &r.Head) == nil {
		if data, closed := bytes.CutSuffix(data, []byte{'}'}); closed {
			if head, event, err := (Record{r.Head, data}).event(); err == nil {
				return head, event, nil
			}
		}
	}
	r = Record{}
	if err := json.Unmarshal(body, &r); err != nil && r.Version <= Version {
		return r.Head, nil, fmt.Errorf("it is not an event in JSON: %w", err)
	}
	return r.event()
}

func (r Record) event() (Head, plant.Event, error) {
	read := readers[r.Type]
	switch {
	case r.Version > Version:
		return r.Head, nil, fmt.Errorf("it has version %d, and this release reads up to %d", r.Version, Version)
	case r.Version < 1:
		return r.Head, nil, errors.New("it has no version")
	case !r.Numbered():
		return r.Head, nil, errors.New("it lacks a valid site, run or sequence")
	case r.At.Unix() < 0:
		return r.Head, nil, errors.New("it has no time")
	case r.Link != "" && r.Link != plant.SystemLink && !plant.ValidID.MatchString(r.Link):
		return r.Head, nil, fmt.Errorf("%.50q cannot be the ID of a link", r.Link)
	case read == nil:
		return r.Head, nil, fmt.Errorf("this release does not know the type %.50q", r.Type)
	case !bytes.HasPrefix(r.Data, []byte{'{'}):
		return r.Head, nil, errors.New("it has no data")
	}
	event, err := read(r.Data, plant.Origin{Machine: r.Machine, Module: r.Module})
	if err == nil {
		err = check(r.Head, event)
	}
	if err != nil {
		return r.Head, nil, fmt.Errorf("%s: %w", r.Type, err)
	}
	return r.Head, event, nil
}

// Numbered reports whether it is known whose event this is, and which.
func (h Head) Numbered() bool {
	return plant.ValidID.MatchString(h.Site) && plant.ValidID.MatchString(h.Run) && h.Sequence > 0 && h.Sequence < 1<<53
}
