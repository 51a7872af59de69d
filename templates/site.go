package templates

import (
	"context"
	"io"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/floor"
	"linewatch/internal/plant"
)

// Site is what every component may need to know about the plant.
type Site struct {
	Zone        *time.Location
	MissLimit   float64
	LifeWarning time.Duration

	Remote floor.Remote // nil unless this is a hub
	At     plant.Site   // on a hub, the one that is being shown; without an ID for all
}

// Of narrows a hub to a site, and its zone. For "" it changes nothing.
func (s Site) Of(name string) Site {
	if name != "" && s.Remote != nil {
		s.At, _ = s.Remote.Site(name)
		s.Zone = s.At.Zone
	}
	return s
}

// Around is Of for the site of a line or a machine.
func (s Site) Around(id string) Site {
	name, _ := plant.SiteOf(id)
	return s.Of(name)
}

type siteKey struct{}

// WithSite returns the context that components are rendered with.
func WithSite(ctx context.Context, site Site) context.Context {
	return context.WithValue(ctx, siteKey{}, site)
}

func site(ctx context.Context) Site {
	s, _ := ctx.Value(siteKey{}).(Site)
	return s
}

func onHub(ctx context.Context) bool { return site(ctx).Remote != nil }

// around renders its children for the site of a line or a machine.
func around[ID ~string](id ID) templ.Component {
	name, _ := plant.SiteOf(id)
	return atSite(name)
}

// atSite renders its children for a site.
func atSite(name string) templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		children := templ.GetChildren(ctx)
		if ctx = templ.ClearChildren(ctx); name != "" {
			ctx = WithSite(ctx, site(ctx).Of(name))
		}
		return children.Render(ctx, w)
	})
}

// located puts the site before a name, on a hub.
func located(ctx context.Context, name string) string { return site(ctx).At.Prefix() + name }

// zoneMark names the zone of a time on a hub, where they differ.
func zoneMark(ctx context.Context, t time.Time) string {
	if !onHub(ctx) {
		return ""
	}
	return t.In(site(ctx).Zone).Format(" MST")
}

func siteOptions(ctx context.Context) []Option {
	options := []Option{{Label: "All sites"}}
	for _, s := range site(ctx).Remote.Sites() {
		options = append(options, Option{s.ID, s.Title()})
	}
	return options
}

// home is the name of the first page.
func home(ctx context.Context) string {
	if onHub(ctx) {
		return "Sites"
	}
	return "Plant"
}

// IncompleteWords go with a report that is floor.Report.Incomplete.
const IncompleteWords = "The hub lacks some of this period's events. The site's own report has them."

// BlindSpots says of one site or, for "", of all why a trace may lack panels of theirs.
func (s Site) BlindSpots(only string) (warnings []string) {
	for _, at := range s.Remote.Sites() {
		switch {
		case only != "" && only != at.ID:
		case at.Doubt() != "":
			warnings = append(warnings, "The latest check-outs of "+at.Title()+" may be missing: "+at.Doubt()+".")
		case at.Missed+at.SetAside > 0:
			warnings = append(warnings, "Some events of "+at.Title()+" were missed or set aside. Ask that site too.")
		}
	}
	return warnings
}
