package web

import (
	"context"

	"github.com/a-h/templ"

	"linewatch/internal/plant"
	"linewatch/templates"
)

var terminalForms = map[string]commandForm{
	"message": {
		kind: plant.KindTerminalMessage, button: "Send", empties: true, show: templates.MessageForm,
		stops: func(in *input) bool { return in.Has("stop") || in.Get("type") == "Error" },
		parse: func(in *input) []plant.Command {
			dialog := plant.Dialog{Title: in.text("title"), Type: in.Get("type"), Buttons: in.Get("buttons"), Stop: in.Has("stop")}
			return []plant.Command{plant.ShowMessage{Text: in.text("text"), Dialog: dialog}}
		},
	},
}

func (s *server) terminalTab(v *view, m plant.Machine) (templ.Component, error) {
	form, ok := s.blankForm(v, m, "message")
	if !ok {
		return nil, plant.ErrNotFound
	}
	query, page := v.query, v.paging()
	turns := v.region("conversation", watch(m, plant.SubjectTerminal, 0), func(ctx context.Context) (templ.Component, error) {
		turns, next, err := s.Store.Conversation(ctx, m.ID, page)
		return templates.Conversation(turns, query, next), err
	})
	return templates.Columns(templates.Card("Write", form), templates.Card("Conversation, newest first", turns)), nil
}
