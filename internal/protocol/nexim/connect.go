package nexim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"linewatch/internal/link"
	"linewatch/internal/plant"
)

// selections are the lists of events to ask for, each tried if the server
// refuses the one before. Where two forms of an event are selected, the server
// sends the newer.
var selections = func() [][]string {
	base := []string{
		"UNLOADCOMP", "CHANGECOMP", "PGCHANGEII", "BOMLIST", "PRODSTARTED", "PRODCOMPLETED", "PRODCOMPLETEDII",
		"MCSTATECHANGE", "MCALARMON", "MCALARMOFF", "PARTSUSAGE", "HEADUSAGE", "NOZZLEUSAGE", "HOLDERERROR",
		"FEEDERSETUP", "ERRORREPORT", "PCBCHECKIN", "PCBCHECKOUT",
	}
	traced := slices.Concat(base, []string{"PCBCHECKOUTII", "PCBCHECKOUTIII"})
	return [][]string{slices.Concat(traced, []string{"FEEDERUSAGE"}), traced, base} // the manual calls FEEDERUSAGE unsupported
}()

func (d *driver) selected(events []string) []string {
	return slices.DeleteFunc(slices.Clone(events), func(name string) bool { return slices.Contains(d.skipEvents, name) })
}

func (d *driver) Run(ctx context.Context, port *link.Port) error {
	conn, err := link.Dial(ctx, d.address)
	if err != nil {
		return err
	}
	s := newSession(d, port, conn)
	// Ending the reads, and not the connection, lets what was received be answered.
	defer context.AfterFunc(ctx, s.stopReading)()
	var starting sync.WaitGroup
	var refusal error
	defer starting.Wait()
	starting.Go(func() {
		if refusal = s.start(ctx); refusal != nil {
			s.stopReading()
		}
	})
	err = s.serve()
	starting.Wait()
	return cmp.Or(refusal, err)
}

// retryRefused is how often a machine that the server refused is asked for again.
const retryRefused = time.Minute

// start selects and starts the events of each machine. Once one reports, the
// others' failures only warn: closing the connection would leave its gates unanswered.
func (s *session) start(ctx context.Context) error {
	for waiting := s.machines; ; {
		var refused []string
		var failure error
		for _, machine := range waiting {
			if err := s.startMachine(ctx, machine); err != nil {
				refused, failure = append(refused, machine), cmp.Or(failure, err)
			} else {
				s.port.Up(s)
			}
		}
		switch waiting = refused; len(refused) {
		case len(s.machines):
			return failure
		case 0:
			s.port.Warn("")
			return nil
		}
		s.port.Warn(failure.Error())
		select {
		case <-s.done:
			return nil
		case <-time.After(retryRefused):
		}
	}
}

func (s *session) startMachine(ctx context.Context, machine string) error {
	ask := func(request record) (plant.Outcome, error) {
		outcome := s.ask(ctx, request, nil)
		if outcome.Status == plant.Accepted || outcome.Status == plant.Rejected {
			return outcome, nil
		}
		return outcome, unanswered(request.name)
	}
	if err := s.selectEvents(machine, ask); err != nil {
		return err
	}
	outcome, err := ask(newRecord(layouts["STARTEV"], "", machine))
	if err == nil && outcome.Status != plant.Accepted {
		return s.refused("STARTEV", machine)
	}
	return err
}

func (d *driver) selectEvents(machine string, ask func(record) (plant.Outcome, error)) error {
	for _, events := range selections {
		request := newRecord(layouts["SETEV"], "", machine)
		for _, name := range d.selected(events) {
			request.add(name, "1")
		}
		if outcome, err := ask(request); err != nil || outcome.Status == plant.Accepted {
			return err
		}
	}
	return d.refused("SETEV", machine)
}

func unanswered(name string) error {
	return fmt.Errorf("%s got no answer; check that this is Central Server Lite's port, and that no other host is connected to it", name)
}

func (d *driver) refused(name, machine string) error {
	if machine == "" {
		return fmt.Errorf("the server refused %s for all machines; name them with the link's \"machines\" key", name)
	}
	return fmt.Errorf("the server refused %s for %q; check the machine's name", name, d.Charset.Decode(machine))
}

// Probe selects events and does not start them, so nothing is received that would not be stored.
func (d *driver) Probe(ctx context.Context) (string, error) {
	conn, err := link.Dial(ctx, d.address)
	if err != nil {
		return "", err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	frames, seq := newFrameReader(conn), 0
	ask := func(request record) (plant.Outcome, error) {
		seq++
		request.set("SeqID", fmt.Sprint(seq))
		err := conn.SetDeadline(time.Now().Add(d.replyTimeout))
		if err == nil {
			_, err = conn.Write(encodeFrame(request.String()))
		}
		for err == nil {
			var f frame
			if f, err = frames.next(); f.problem != "" {
				return plant.Outcome{}, errors.New("what answers there does not speak Nexim; check the port")
			} else if ack, _ := parse(f.text); ack.name == "SETEV_ACK" {
				return judge(ack), nil
			}
		}
		return plant.Outcome{}, unanswered(request.name)
	}
	for _, machine := range d.machines {
		if err := d.selectEvents(machine, ask); err != nil {
			return "", err
		}
	}
	return "Central Server Lite accepted the event selection", nil
}
