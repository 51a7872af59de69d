package web

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"

	"linewatch/internal/plant"
	"linewatch/internal/reellist"
	"linewatch/templates"
)

func (s *server) reelImport(v *view) error {
	v.materials("Import reels", v.query.Path, templates.ImportPage(v.may(plant.Supervisor)))
	return nil
}

// importReels shows what a file would change. The same file, posted again with the preview's digest, is stored.
func (s *server) importReels(w http.ResponseWriter, r *http.Request) error {
	var result templates.Import
	_, data, err := uploaded(r)
	if err == nil {
		result.List, err = reellist.Read(data, r.FormValue("encoding"))
	}
	if err == nil {
		result.Plan, err = s.Supply.Preview(r.Context(), result.List.Entries)
	}
	if errors.As(err, &result.Faults) {
		return render(w, r, http.StatusUnprocessableEntity, templates.ImportResult(result))
	} else if err != nil {
		return err
	}
	result.Digest = fmt.Sprintf("%x", sha256.Sum256(append(data, result.List.Encoding...)))
	if result.Done = r.FormValue("confirmed") == result.Digest; result.Done {
		if err := s.Supply.Import(r.Context(), actorOf(r).Name, result.Plan); err != nil {
			return err
		}
	}
	return render(w, r, http.StatusOK, templates.ImportResult(result))
}
