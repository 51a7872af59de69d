package web

import (
	"errors"
	"net/http"
	"strings"

	"linewatch/internal/catalogue"
	"linewatch/internal/plant"
	"linewatch/templates"
)

const cataloguesPath = "/catalogues"

func (s *server) catalogues(state templates.Catalogue) builder {
	return func(v *view) (err error) {
		const shown = 200
		c, link := state, v.request.FormValue("link")
		c.Links, c.MayEdit = []templates.Option{{Label: "Every link"}}, v.may(plant.Engineer)
		for _, l := range s.Floor.Health() {
			c.Links = append(c.Links, templates.Option{Value: l.ID, Label: "Link " + l.ID})
		}
		c.Form.ID, c.Form.Values = "import", v.request.Form
		c.Texts, c.Total, err = s.Store.AlarmTexts(v.request.Context(), link, strings.TrimSpace(v.query.Get("q")), shown)
		query := v.query.Setting("link", link)
		query.Path = cataloguesPath
		v.title, v.section, v.content = "Alarm catalogues", "/alarms", templates.CataloguePage(c, query)
		return err
	}
}

func (s *server) importCatalogue(w http.ResponseWriter, r *http.Request) error {
	_, data, err := uploaded(r)
	link := r.FormValue("link")
	if err == nil && link != "" && s.Floor.Runner(link) == nil {
		err = plant.Refuse("link", "there is no such link")
	}
	var read catalogue.Catalogue
	if err == nil {
		read, err = catalogue.Read(data, r.FormValue("encoding"))
	}
	if err == nil {
		err = s.Store.ImportAlarmTexts(r.Context(), link, read.Entries)
	}
	if invalid := (plant.Invalid{}); errors.As(err, &invalid) {
		return s.show(w, r, http.StatusUnprocessableEntity, s.catalogues(templates.Catalogue{Form: templates.Form{Errors: invalid}}))
	} else if err != nil {
		return err
	}
	s.audited(r, actorOf(r).Name, plant.AuditAlarm, link, "Imported a catalogue. "+read.Summary())
	return s.show(w, r, http.StatusOK, s.catalogues(templates.Catalogue{Done: read.Summary()}))
}

func (s *server) removeCatalogue(w http.ResponseWriter, r *http.Request) error {
	if err := s.Store.RemoveAlarmTexts(r.Context(), r.FormValue("link")); err != nil {
		return err
	}
	s.audited(r, actorOf(r).Name, plant.AuditAlarm, r.FormValue("link"), "Removed a catalogue.")
	return s.show(w, r, http.StatusOK, s.catalogues(templates.Catalogue{Done: "The catalogue was removed."}))
}
