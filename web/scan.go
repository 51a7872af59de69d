package web

import (
	"cmp"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"net/http"

	"github.com/a-h/templ"

	"linewatch/internal/plant"
	"linewatch/internal/supply"
	"linewatch/templates"
)

func (s *server) scanPage(v *view) error {
	task := cmp.Or(supply.Task(v.query.Get("task")), supply.Mount)
	v.materials("Scan", v.query.Path, templates.ScanPage(task, templates.Scan{Key: rand.Text()}, v.may(plant.Supervisor)))
	return nil
}

// scan keeps nothing between two readings: the one that waits travels in the form, encoded, as it may hold control characters.
func (s *server) scan(w http.ResponseWriter, r *http.Request) error {
	v, status := s.newView(r), http.StatusOK
	held, _ := base64.RawURLEncoding.DecodeString(r.PostFormValue("held"))
	done, err := s.Supply.Scan(r.Context(), v.actor, supply.Scan{
		Task: supply.Task(r.PostFormValue("task")), Text: r.PostFormValue("scan"), Held: string(held), Key: r.PostFormValue("key"),
	})
	result := templates.Scan{Scanned: done, Key: rand.Text()}
	result.Held = base64.RawURLEncoding.EncodeToString([]byte(done.Held))
	if errors.As(err, &result.Faults) {
		status, result.Said = http.StatusUnprocessableEntity, ""
	} else if err != nil {
		return err
	}
	if reel, err := s.Store.Reel(r.Context(), done.Reel); err == nil {
		result.About = &reel
	}
	if done.Refill != nil && len(done.Refill.Sent) > 0 { // the last decides whether the machine places from it
		result.Outcomes = []templ.Component{s.liveOutcome(v, done.Refill.Sent[len(done.Refill.Sent)-1].ID)}
	}
	return render(w, r, status, templates.ScanResult(result))
}
