package web

import (
	"context"

	"github.com/a-h/templ"

	"linewatch/internal/floor"
	"linewatch/internal/live"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const wallPath = "/wall"

func (s *server) wall(v *view) error {
	f := live.Fragment{Key: wallPath, Subjects: summarySubjects | plant.SubjectStore, Refresh: summaryRefresh}
	v.title, v.frame = "Wall", templates.WallPage
	v.content = v.region("wall", f, func(ctx context.Context) (_ templ.Component, err error) {
		lines := make([]floor.Summary, len(s.Floor.Layout))
		for i, plan := range s.Floor.Layout {
			if lines[i], err = s.Floor.Summarize(ctx, plan); err != nil {
				return nil, err
			}
		}
		return templates.Wall(lines, s.storeTrouble()), nil
	})
	return nil
}
