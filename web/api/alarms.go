package api

import (
	"time"

	"linewatch/internal/plant"
)

type alarmJSON struct {
	ID             int64           `json:"id"`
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
}

func (s *server) alarms(c call) error {
	active, err := c.flag("active")
	if err != nil {
		return err
	}
	filter := plant.AlarmFilter{Active: active, Machines: MachineFilter(c.URL.Query()), Search: c.URL.Query().Get("q")}
	return history(c, func(page plant.Page) ([]plant.Alarm, int64, error) {
		filter.Page = page
		return s.Store.Alarms(c.Context(), filter)
	}, func(a plant.Alarm) alarmJSON {
		return alarmJSON{
			ID: a.ID, Machine: a.Machine, Module: a.Module, Code: a.Code, SubCode: a.SubCode, Text: a.Text, Severity: a.Severity,
			Unconfirmed: a.Unconfirmed, RaisedAt: instant(a.RaisedAt), ClearedAt: instant(a.ClearedAt), ClosedBy: orNull(a.ClosedBy),
			LapsesAt: instant(a.LapsesAt), Lapsed: a.Lapsed, AcknowledgedAt: instant(a.AcknowledgedAt), AcknowledgedBy: orNull(a.AcknowledgedBy),
		}
	})
}
