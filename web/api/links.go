package api

import (
	"time"

	"linewatch/internal/plant"
)

type linkJSON struct {
	ID         string     `json:"id"`
	Line       string     `json:"line"`
	Protocol   string     `json:"protocol"`
	Address    string     `json:"address"`
	Connected  bool       `json:"connected"`
	Since      *time.Time `json:"since"`
	Reason     *string    `json:"reason"`
	Warning    *string    `json:"warning"`
	Received   int64      `json:"received"`
	Unreadable int64      `json:"unreadable"`
	Lost       int64      `json:"lost"`
	LastHeard  *time.Time `json:"last_heard"`
}

func (s *server) links(c call) error {
	links, err := s.Floor.Links(c.Context())
	if err != nil {
		return err
	}
	return present(c, links, func(l plant.Link) linkJSON {
		return linkJSON{
			ID: l.ID, Line: l.Line, Protocol: l.Protocol, Address: l.Endpoint,
			Connected: l.Connected, Since: instant(l.Since), Reason: orNull(l.Reason), Warning: orNull(l.Warning),
			Received: l.Received, Unreadable: l.Unreadable, Lost: l.Lost, LastHeard: instant(l.LastHeard),
		}
	})
}

type messageJSON struct {
	ID        int64           `json:"id"`
	Link      string          `json:"link"`
	Direction plant.Direction `json:"direction"`
	Name      string          `json:"name"`
	Text      string          `json:"text"`
	At        *time.Time      `json:"at"`
	Problem   *string         `json:"problem"`
}

func (s *server) messages(c call) error {
	query := c.URL.Query()
	filter := plant.MessageFilter{Link: query.Get("link"), Direction: plant.Direction(query.Get("direction")), Search: query.Get("q")}
	if d := filter.Direction; d != "" && d != plant.In && d != plant.Out {
		return plant.Refuse("direction", "must be in or out")
	}
	unreadable, err := c.flag("unreadable")
	if err != nil {
		return err
	}
	filter.Unreadable = unreadable != nil && *unreadable
	return history(c, func(page plant.Page) ([]plant.Message, int64, error) {
		filter.Page = page
		return s.Store.Messages(c.Context(), filter)
	}, func(m plant.Message) messageJSON {
		return messageJSON{ID: m.ID, Link: m.Link, Direction: m.Direction, Name: m.Name, Text: m.Text, At: instant(m.At), Problem: orNull(m.Problem)}
	})
}
