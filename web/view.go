package web

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
	"linewatch/web/api"
)

// socketPrefix before a page's address gives its socket's.
const socketPrefix = "/live"

// framePath is a page without content, for a socket that keeps only the frame live.
const framePath = "/frame"

// pageLength is how many rows a list shows at a time.
const pageLength = 50

// builder describes a page. It runs for the page and again for its socket, so
// the two cannot disagree on what is live.
type builder func(*view) error

// view is a page being built.
type view struct {
	request   *http.Request
	site      templates.Site
	actor     plant.Actor
	query     templates.Query
	forSocket bool // only its fragments are wanted

	status    int // 0 for the usual one
	title     string
	section   string
	content   templ.Component
	frame     func(templates.Frame, templ.Component) templ.Component // nil for the usual one
	fragments []live.Fragment
}

// loader reads what a fragment shows. It outlives the request and serves other
// viewers too, so it must use only its own context.
type loader func(context.Context) (templ.Component, error)

func (s *server) newView(r *http.Request) *view {
	query := templates.Query{Path: strings.TrimPrefix(r.URL.Path, socketPrefix), Values: r.URL.Query()}
	query.Del("token")
	return &view{request: r, site: s.Site, actor: actorOf(r), query: query, forSocket: query.Path != r.URL.Path}
}

// region returns a part of the page that is kept live. Unless f has a Key, it
// is shared by all who have the same address open.
func (v *view) region(id string, f live.Fragment, load loader) templ.Component {
	f.Key = v.key(f) + "#" + id
	site := v.site
	content := templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		component, err := load(ctx)
		if err != nil {
			return err
		}
		return component.Render(ctx, w)
	})
	f.Render = func(ctx context.Context, w io.Writer) error {
		return templates.Push(id, content).Render(templates.WithSite(ctx, site), w)
	}
	v.fragments = append(v.fragments, f)
	return templates.Region(id, content)
}

func (v *view) key(f live.Fragment) string { return cmp.Or(f.Key, v.query.Path+"?"+v.query.Encode()) }

// regionFor is region for content that depends on whether the viewer has a role.
func (v *view) regionFor(role plant.Role, id string, f live.Fragment, load func(context.Context, bool) (templ.Component, error)) templ.Component {
	allowed := v.may(role)
	f.Key = v.key(f) + "|" + strconv.FormatBool(allowed)
	return v.region(id, f, func(ctx context.Context) (templ.Component, error) { return load(ctx, allowed) })
}

// may is whether the viewer can do here what takes a role. On a hub that is only to look after the hub itself.
func (v *view) may(role plant.Role) bool {
	return v.actor.Role.Includes(role) && (v.site.Remote == nil || role == plant.Admin)
}

// paging is the page of a list that the address asks for.
func (v *view) paging() plant.Page {
	before, _ := strconv.ParseInt(v.query.Get("before"), 10, 64)
	return plant.Page{Before: before, Limit: pageLength}
}

// machineFilter is the machine that the address narrows a list to, or nil.
func (v *view) machineFilter() []plant.MachineID { return api.MachineFilter(v.query.Values) }

// compose builds a page and its frame.
func (s *server) compose(r *http.Request, build builder) (*view, templ.Component, error) {
	v := s.newView(r)
	if err := build(v); err != nil {
		return nil, nil, err
	}
	frame := templates.Frame{
		Title: v.title, Section: v.section, Actor: v.actor, Build: s.build(), Demo: s.Demo,
		Socket: socketPrefix + r.URL.RequestURI(),
	}
	if r.Method == http.MethodPost { // the answer to a form has no address of its own
		frame.Socket = socketPrefix + framePath
	}
	if v.frame != nil {
		return v, v.frame(frame, v.content), nil
	}
	frame.Status = s.status(v)
	return v, templates.Page(frame, v.content), nil
}

func (s *server) page(build builder) handler {
	return func(w http.ResponseWriter, r *http.Request) error { return s.show(w, r, http.StatusOK, build) }
}

func (s *server) show(w http.ResponseWriter, r *http.Request, status int, build builder) error {
	v, page, err := s.compose(r, build)
	if err != nil {
		return err
	}
	return render(w, r.WithContext(templates.WithSite(r.Context(), v.site)), cmp.Or(v.status, status), page)
}

func (s *server) status(v *view) templ.Component {
	f := live.Fragment{Key: "frame", Subjects: plant.SubjectAlarms | plant.SubjectLinks | plant.SubjectStore}
	return v.region("status", f, func(ctx context.Context) (_ templ.Component, err error) {
		status := templates.Status{StoreTrouble: s.storeTrouble()}
		for _, l := range s.Floor.Health() {
			if !l.Connected && s.Floor.SiteOf(l.ID).Doubt() == "" {
				status.LinksDown++
			}
		}
		if s.Reader != nil {
			status.SitesInDoubt = len(slices.DeleteFunc(s.Reader.Sites(), func(site plant.Site) bool { return site.Doubt() == "" }))
		}
		status.Alarms, err = s.Store.CountActiveAlarms(ctx)
		return templates.StatusBar(status), err
	})
}

func (s *server) storeTrouble() string {
	if err := s.Store.Trouble(); err != nil {
		return err.Error()
	}
	return ""
}

// machineOptions is the choice of machine in a filter.
func (s *server) machineOptions(v *view) ([]templates.Option, error) {
	lines, err := s.Floor.Lines(v.request.Context(), s.linesOf(v))
	options := []templates.Option{{Label: "All machines"}}
	for _, line := range lines {
		for _, m := range line.Machines {
			options = append(options, templates.Option{Value: string(m.ID), Label: line.Name + " · " + m.Name})
		}
	}
	return options, err
}
