package web

import (
	"context"
	"fmt"
	"time"

	"github.com/a-h/templ"

	"linewatch/internal/floor"
	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const wallPath = "/wall"

func (s *server) wall(v *view) error {
	f := live.Fragment{Subjects: summarySubjects | plant.SubjectStore, Refresh: summaryRefresh}
	layout := s.linesOf(v)
	if f.Key = wallPath; s.Reader != nil {
		f.Key, f.Pace = fmt.Sprint(wallPath, v.query.Values["site"], s.build()), time.Second/2
	}
	v.title, v.frame = "Wall", templates.WallPage
	v.content = v.region("wall", f, func(ctx context.Context) (templ.Component, error) {
		lines, err := s.summaries(ctx, layout)
		return templates.Wall(lines, s.storeTrouble()), err
	})
	return nil
}

func (s *server) summaries(ctx context.Context, layout plant.Layout) (lines []floor.Summary, err error) {
	lines = make([]floor.Summary, len(layout))
	for i := 0; err == nil && i < len(layout); i++ {
		lines[i], err = s.Floor.Summarize(ctx, layout[i])
	}
	return lines, err
}
