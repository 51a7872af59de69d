package web

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
	"linewatch/web/api"
)

// alarmSections are in the order of the page. Those that are not usual appear only when asked for, or when they hold something.
var alarmSections = []struct {
	id, heading string
	usual       bool
	narrow      func(*plant.AlarmFilter)
}{
	{"active", "Active", true, func(f *plant.AlarmFilter) { f.Active, f.Unshelved = new(true), true }},
	{"shelved", "Shelved", false, func(f *plant.AlarmFilter) { f.OnShelf = true }},
	{"unacknowledged", "Cleared, not acknowledged", false, func(f *plant.AlarmFilter) { f.Active, f.Unacknowledged = new(false), true }},
	{"cleared", "Cleared", true, func(f *plant.AlarmFilter) { f.Active, f.Grouped = new(false), true }},
	{"every", "Every occurrence", false, func(*plant.AlarmFilter) {}},
}

func (s *server) alarms(v *view) error {
	machines, err := s.machineOptions(v)
	if err != nil {
		return err
	}
	lines := []templates.Option{{Label: "All lines"}}
	for _, plan := range s.linesOf(v) {
		lines = append(lines, templates.Option{Value: plan.ID, Label: plan.Name})
	}
	sections := []templ.Component{s.floodRegion(v)}
	_, err = api.AlarmFilter(v.request.Context(), s.Floor, s.Site.Zone, v.query.Values)
	if bad, refused := errors.AsType[plant.Invalid](err); refused {
		sections = append(sections, templates.Refusal(bad))
	} else {
		sections = append(sections, s.alarmLists(v)...)
	}
	v.title, v.section = "Alarms", "/alarms"
	v.content = templates.AlarmsPage(v.query, lines, machines, v.may(plant.Supervisor), templates.Stack(sections...))
	return nil
}

func (s *server) alarmLists(v *view) (lists []templ.Component) {
	show, page := v.query.Get("show"), v.paging()
	for _, section := range alarmSections {
		if show != section.id && (show != "" || section.id == "every") {
			continue
		}
		own := v.query.Setting("show", section.id) // so that paging one section leaves the others behind
		f := live.Fragment{Subjects: plant.SubjectAlarms}
		lists = append(lists, v.regionFor(plant.Supervisor, section.id, f, func(ctx context.Context, mayAct bool) (templ.Component, error) {
			filter, err := api.AlarmFilter(ctx, s.Floor, s.Site.Zone, own.Values)
			if err != nil {
				return nil, err
			}
			section.narrow(&filter)
			if filter.Page = page; show == "" && section.id != "active" {
				filter.Limit, filter.Handled = pageLength/5, section.id == "cleared"
			}
			alarms, next, err := s.Store.Alarms(ctx, filter)
			if len(alarms) == 0 && show == "" && !section.usual {
				return templ.NopComponent, err
			}
			return templates.AlarmSection(section.heading, alarms, own, next, mayAct), err
		}))
	}
	return lists
}

// floodRegion is shared by all alarm pages of the same sites, whatever else they filter.
func (s *server) floodRegion(v *view) templ.Component {
	var sites []string
	if s.Reader != nil {
		sites = v.query.Values["site"]
	}
	f := live.Fragment{Key: "alarms?" + url.Values{"site": sites}.Encode(), Subjects: plant.SubjectAlarms, Pace: time.Second, Refresh: time.Minute}
	return v.region("floods", f, func(ctx context.Context) (templ.Component, error) {
		return s.floods(ctx, narrowed(s.Floor.Layout(), sites...))
	})
}

func (s *server) floods(ctx context.Context, layout plant.Layout) (templ.Component, error) {
	var banners []templ.Component
	lines, err := s.Floor.Lines(ctx, layout)
	for _, line := range lines {
		raised, fault := s.Store.CountRaised(ctx, line.MachineIDs(), time.Now().Add(-plant.FloodPeriod))
		banners, err = append(banners, templates.Flood(line.Name, raised)), errors.Join(err, fault)
	}
	return templates.Stack(banners...), err
}

// handleAlarms acts on the alarm in the address, or on the ticked ones. It answers with nothing: the change reaches every page by its socket.
func handleAlarms(act func(r *http.Request, by string, ids ...int64) error) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		var ids []int64
		for _, text := range append(r.PostForm["id"], chi.URLParam(r, "id")) {
			if id, err := strconv.ParseInt(text, 10, 64); text != "" && err != nil {
				return plant.ErrNotFound
			} else if text != "" {
				ids = append(ids, id)
			}
		}
		if ids == nil {
			return plant.Refuse("alarms", "tick at least one")
		}
		err := act(r, actorOf(r).Name, ids...)
		if err == nil {
			w.WriteHeader(http.StatusNoContent)
		}
		return err
	}
}

func (s *server) acknowledge(r *http.Request, by string, ids ...int64) error {
	note := strings.TrimSpace(r.PostFormValue("note"))
	if err := plant.CheckNote("note", note); err != nil {
		return err
	}
	return s.Store.AcknowledgeAlarms(r.Context(), by, note, ids...)
}

func (s *server) shelve(r *http.Request, by string, ids ...int64) error {
	minutes, _ := strconv.ParseInt(r.PostFormValue("minutes"), 10, 16)
	length, reason := time.Duration(minutes)*time.Minute, strings.TrimSpace(r.PostFormValue("note"))
	err := plant.CheckShelf(length, reason)
	for i := 0; err == nil && i < len(ids); i++ {
		err = s.Store.ShelveAlarm(r.Context(), ids[i], time.Now().Add(length), reason, by)
	}
	return err
}

func (s *server) unshelve(r *http.Request, by string, ids ...int64) error {
	return s.Store.ShelveAlarm(r.Context(), ids[0], time.Time{}, "", by)
}

func (s *server) closeAlarm(r *http.Request, by string, ids ...int64) error {
	return s.Store.CloseAlarm(r.Context(), ids[0], by)
}

func (s *server) escalations(v *view) error {
	query, page := v.query, v.paging()
	list := v.region("escalations", live.Fragment{Subjects: plant.SubjectEscalations}, func(ctx context.Context) (templ.Component, error) {
		calls, next, err := s.Store.Escalations(ctx, page)
		return templates.EscalationList(calls, query, next), err
	})
	v.title, v.section, v.content = "Escalations", "/alarms", templates.EscalationsPage(list)
	return nil
}
