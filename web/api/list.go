package api

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"strconv"

	"linewatch/internal/plant"
)

// A larger limit is taken as maxLimit; the Link header leads to the rest.
const (
	historyLimit = 100
	maxLimit     = 5000
)

// number reads a parameter that is a whole number of at least low.
func (c call) number(name string, fallback, low int64) (int64, error) {
	text := c.URL.Query().Get(name)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < low {
		return 0, plant.Refuse(name, "must be a whole number of at least %d", low)
	}
	return n, nil
}

// flag reads a parameter that is true or false. It is nil when absent.
func (c call) flag(name string) (*bool, error) {
	text := c.URL.Query().Get(name)
	if text == "" {
		return nil, nil
	}
	value, err := strconv.ParseBool(text)
	if err != nil {
		return nil, plant.Refuse(name, "must be true or false")
	}
	return &value, nil
}

// period reads the parameters from and to.
func (s *server) period(c call, fallback plant.Period) (plant.Period, error) {
	return plant.ParsePeriod(c.URL.Query().Get("from"), c.URL.Query().Get("to"), cmp.Or(s.Floor.SiteOf(c.id()).Zone, s.Zone), fallback)
}

// history answers with a page of a list that grows, newest first.
func history[T, J any](c call, read func(plant.Page) ([]T, int64, error), convert func(T) J) error {
	limit, err := c.number("limit", historyLimit, 1)
	if err != nil {
		return err
	}
	before, err := c.number("before", 0, 1)
	if err != nil {
		return err
	}
	rows, next, err := read(plant.Page{Before: before, Limit: int(min(limit, maxLimit))})
	if err != nil {
		return err
	}
	return page(c, rows, convert, "before", next)
}

// present answers with a page of a list that describes the present.
func present[T, J any](c call, rows []T, convert func(T) J) error {
	limit, err := c.number("limit", maxLimit, 1)
	if err != nil {
		return err
	}
	offset, err := c.number("offset", 0, 0)
	if err != nil {
		return err
	}
	rows, limit = rows[min(offset, int64(len(rows))):], min(limit, maxLimit)
	if int64(len(rows)) <= limit {
		return page(c, rows, convert, "offset", 0)
	}
	return page(c, rows[:limit], convert, "offset", offset+limit)
}

func page[T, J any](c call, rows []T, convert func(T) J, cursor string, next int64) error {
	if next != 0 {
		query := c.URL.Query()
		query.Set(cursor, fmt.Sprint(next))
		c.w.Header().Set("Link", fmt.Sprintf(`<%s>; rel="next"`, &url.URL{Path: c.URL.Path, RawQuery: query.Encode()}))
	}
	return respond(c, http.StatusOK, each(rows, convert))
}

// each never returns nil, so an empty list is [] in JSON.
func each[T, J any](rows []T, convert func(T) J) []J {
	all := make([]J, len(rows))
	for i, row := range rows {
		all[i] = convert(row)
	}
	return all
}

// MachineFilter returns the machine that a query narrows a list to, or nil.
func MachineFilter(query url.Values) []plant.MachineID {
	if machine := query.Get("machine"); machine != "" {
		return []plant.MachineID{plant.MachineID(machine)}
	}
	return nil
}
