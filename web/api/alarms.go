package api

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strings"
	"time"

	"linewatch/internal/floor"
	"linewatch/internal/plant"
)

type alarmJSON struct {
	ID             int64           `json:"id"`
	Site           string          `json:"site,omitempty"`
	Machine        plant.MachineID `json:"machine"`
	Module         string          `json:"module"`
	Code           string          `json:"code"`
	SubCode        string          `json:"sub_code"`
	Text           string          `json:"text"`
	Severity       plant.Severity  `json:"severity"`
	Unconfirmed    bool            `json:"unconfirmed"`
	RaisedAt       *time.Time      `json:"raised_at"`
	ClearedAt      *time.Time      `json:"cleared_at"`
	ClosedBy       *string         `json:"closed_by"`
	LapsesAt       *time.Time      `json:"lapses_at"`
	Lapsed         bool            `json:"lapsed"`
	AcknowledgedAt *time.Time      `json:"acknowledged_at"`
	AcknowledgedBy *string         `json:"acknowledged_by"`
	Note           string          `json:"note"`
	Repeats        int             `json:"repeats"`
	ShelvedUntil   *time.Time      `json:"shelved_until"`
}

// AlarmFilter reads the filters that the page and the API share.
func AlarmFilter(ctx context.Context, f *floor.Floor, zone *time.Location, query url.Values) (filter plant.AlarmFilter, err error) {
	text := func(name string) string { return strings.TrimSpace(query.Get(name)) }
	filter = plant.AlarmFilter{Machines: MachineFilter(query), Site: text("site"), Search: text("q"), Code: text("code"), Person: text("person")}
	if text("from")+text("to") != "" {
		zone = cmp.Or(f.SiteOf(cmp.Or(text("machine"), text("line"), plant.AtSite(text("site"), ""))).Zone, zone)
		period, err := plant.ParsePeriod(text("from"), text("to"), zone, plant.Period{From: time.Unix(0, 0), To: time.Now().Add(time.Minute)})
		if filter.From, filter.To = period.From, period.To; err != nil {
			return filter, err
		}
	}
	if text("line") == "" {
		return filter, nil
	}
	plan, found := f.Layout().Plan(text("line"))
	if !found {
		return filter, plant.Refuse("line", "there is no line called %.50q", text("line"))
	}
	line, err := f.Line(ctx, plan)
	filter.Machines = slices.DeleteFunc(line.MachineIDs(), func(id plant.MachineID) bool { return filter.Machines != nil && id != filter.Machines[0] })
	return filter, err
}

func (s *server) alarms(c call) error {
	filter, err := AlarmFilter(c.Context(), s.Floor, s.Zone, c.URL.Query())
	active, activeErr := c.flag("active")
	open, openErr := c.flag("unacknowledged")
	if err := cmp.Or(err, activeErr, openErr); err != nil {
		return err
	}
	filter.Active, filter.Unacknowledged = active, open != nil && *open
	return history(c, func(page plant.Page) ([]plant.Alarm, int64, error) {
		filter.Page = page
		return s.Store.Alarms(c.Context(), filter)
	}, func(a plant.Alarm) alarmJSON {
		return alarmJSON{
			ID: a.ID, Site: siteOf(a.Machine), Machine: a.Machine, Module: a.Module, Code: a.Code, SubCode: a.SubCode, Text: a.Text, Severity: a.Severity,
			Unconfirmed: a.Unconfirmed, RaisedAt: instant(a.RaisedAt), ClearedAt: instant(a.ClearedAt), ClosedBy: orNull(a.ClosedBy),
			LapsesAt: instant(a.LapsesAt), Lapsed: a.Lapsed, AcknowledgedAt: instant(a.AcknowledgedAt), AcknowledgedBy: orNull(a.AcknowledgedBy),
			Note: a.Note, Repeats: a.Repeats, ShelvedUntil: instant(a.Shelf.Until),
		}
	})
}

type acknowledgementJSON struct {
	IDs  []int64 `json:"ids"`
	Note string  `json:"note"`
}

func (s *server) acknowledge(c call, j acknowledgementJSON) error {
	if len(j.IDs) == 0 {
		return plant.Refuse("ids", "give at least one")
	} else if err := plant.CheckNote("note", j.Note); err != nil {
		return err
	}
	return s.Store.AcknowledgeAlarms(c.Context(), c.actor.Name, j.Note, j.IDs...)
}

type shelfJSON struct {
	Minutes int    `json:"minutes"`
	Note    string `json:"note"`
}

func (s *server) shelve(c call, j shelfJSON) error {
	length := time.Duration(min(max(j.Minutes, 0), 1e6)) * time.Minute
	if err := plant.CheckShelf(length, j.Note); err != nil {
		return err
	}
	return s.Store.ShelveAlarm(c.Context(), c.numericID(), time.Now().Add(length), j.Note, c.actor.Name)
}

func (s *server) unshelve(c call, _ struct{}) error {
	return s.Store.ShelveAlarm(c.Context(), c.numericID(), time.Time{}, "", c.actor.Name)
}
