package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/supply"
)

type tracedJSON struct {
	ID       string       `json:"id"`
	Number   int64        `json:"number"`
	NoRead   bool         `json:"no_read"`
	At       *time.Time   `json:"at"`
	Sides    []plant.Side `json:"sides"`
	Programs []string     `json:"programs"`
	Reels    []string     `json:"reels"`
	Site     string       `json:"site,omitempty"`
}

func (s *server) panelsWith(c call, m plant.ReelOrLot) error {
	m.Site = c.URL.Query().Get("site")
	return history(c, func(page plant.Page) ([]plant.TracedPanel, int64, error) {
		return s.Store.PanelsWith(c.Context(), m, page)
	},
		func(p plant.TracedPanel) tracedJSON {
			return tracedJSON{p.ID, p.Number, p.NoRead, instant(p.At), p.Sides, p.Programs, p.Reels, p.Site}
		})
}

func (s *server) reelPanels(c call) error {
	m := plant.ReelOrLot{Reel: c.id()}
	if _, err := s.Store.Reel(c.Context(), m.Reel); errors.Is(err, plant.ErrNotFound) {
		if reach, fault := s.Store.Reach(c.Context(), m); fault == nil && len(reach.Parts) == 0 {
			return err
		}
	}
	return s.panelsWith(c, m)
}

func (s *server) lotPanels(c call) error { return s.panelsWith(c, plant.ReelOrLot{Lot: c.id()}) }

type panelJSON struct {
	ID         string          `json:"id"`
	Number     int64           `json:"number"`
	NoRead     bool            `json:"no_read"`
	Site       string          `json:"site,omitempty"`
	Namesakes  []int64         `json:"namesakes"`
	Passages   []passageJSON   `json:"passages"`
	Placements []placementJSON `json:"placements"`
}

type passageJSON struct {
	Machine   plant.MachineID `json:"machine"`
	Lane      int             `json:"lane"`
	Program   string          `json:"program"`
	Side      plant.Side      `json:"side"`
	EnteredAt *time.Time      `json:"entered_at"`
	LeftAt    *time.Time      `json:"left_at"`
	Complete  bool            `json:"complete"`
}

type placementJSON struct {
	Reference string     `json:"reference"`
	Board     int        `json:"board"`
	Part      string     `json:"part"`
	Reel      string     `json:"reel"`
	Lot       string     `json:"lot"`
	Vendor    string     `json:"vendor"`
	DateCode  string     `json:"date_code"`
	Feeder    string     `json:"feeder"`
	Result    string     `json:"result"`
	Count     int        `json:"count"`
	Side      plant.Side `json:"side"`
	Passage   int        `json:"passage"`
	placeJSON
}

func (s *server) panel(c call) error {
	number, err := c.number("number", 0, 1)
	if err != nil {
		return err
	}
	namesakes, err := s.Store.PanelsCalled(c.Context(), c.URL.Query().Get("site"), c.id(), historyLimit)
	if err != nil || len(namesakes) == 0 {
		return cmp.Or(err, plant.ErrNotFound)
	}
	panel, err := s.Store.Panel(c.Context(), c.id(), cmp.Or(number, namesakes[0].Number))
	if err != nil {
		return err
	}
	j := panelJSON{ID: panel.ID, Number: panel.Number, NoRead: panel.NoRead, Site: panel.Site, Namesakes: []int64{}, Placements: []placementJSON{}}
	for i, a := range panel.Passages {
		j.Passages = append(j.Passages, passageJSON{a.Machine, a.Number, a.Program, a.Side, instant(a.EnteredAt), instant(a.LeftAt), a.Complete})
		for _, p := range a.Placements {
			x := a.Sources[p.Source]
			j.Placements = append(j.Placements, placementJSON{p.Reference, p.Board, x.Part, x.Reel, x.Lot, x.Vendor, x.DateCode, x.Feeder,
				p.Result.String(), p.Count, a.Side, i, placeJSON{a.Machine, x.Module, x.Position}})
		}
	}
	for _, other := range namesakes {
		if other.Number != panel.Number {
			j.Namesakes = append(j.Namesakes, other.Number)
		}
	}
	return respond(c, http.StatusOK, j)
}

type holdJSON struct {
	Panel  string     `json:"panel"`
	Reason string     `json:"reason"`
	User   string     `json:"user"`
	At     *time.Time `json:"at"`
}

func (s *server) holds(c call) error {
	holds, err := s.Store.Holds(c.Context(), "")
	if err != nil {
		return err
	}
	return present(c, holds, func(h plant.Hold) holdJSON { return holdJSON{h.Panel, h.Reason, h.By, instant(h.At)} })
}

type reasonJSON struct {
	Reason string `json:"reason"`
}

// barrier bars something for a reason, or with none releases it.
type barrier func(ctx context.Context, id, reason, by string) error

func bar(set barrier) func(call, reasonJSON) error {
	return func(c call, j reasonJSON) error {
		if err := cmp.Or(supply.CheckReason(j.Reason), plant.CheckName("id", c.id())); err != nil {
			return err
		}
		return set(c.Context(), c.id(), j.Reason, c.actor.Name)
	}
}

func release(set barrier) func(call, struct{}) error {
	return func(c call, _ struct{}) error { return set(c.Context(), c.id(), "", c.actor.Name) }
}

func (s *server) quarantineLot(ctx context.Context, lot, reason, by string) error {
	return s.Store.Quarantine(ctx, plant.ReelOrLot{Lot: lot}, reason, by)
}

func (s *server) holdPanel(ctx context.Context, panel, reason, by string) error {
	return s.Store.HoldPanels(ctx, reason, by, panel)
}
