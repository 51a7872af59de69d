package api

import (
	"net/http"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/supply"
)

// labelJSON is what a program may say of a reel.
type labelJSON struct {
	ID          string              `json:"id"`
	Part        string              `json:"part"`
	Quantity    *int                `json:"quantity"`
	Vendor      string              `json:"vendor"`
	Lot         string              `json:"lot"`
	DateCode    string              `json:"date_code"`
	Lighting    string              `json:"lighting_class"`
	Moisture    plant.MoistureLevel `json:"moisture_level"`
	LifeHours   *float64            `json:"floor_life_hours"`
	Feeder      string              `json:"feeder"`
	Quarantined bool                `json:"quarantined"`
}

type reelJSON struct {
	labelJSON
	Registered  bool          `json:"registered"`
	Reason      string        `json:"quarantine_reason"`
	Spliced     bool          `json:"spliced"`
	Storage     plant.Storage `json:"storage"`
	MinutesLeft *int          `json:"floor_life_left_minutes"`
	ExpiresAt   *time.Time    `json:"expires_at"`
	Place       *placeJSON    `json:"place"`
}

type placeJSON struct {
	Machine plant.MachineID `json:"machine"`
	Module  string          `json:"module"`
	plant.Position
}

func toLabelJSON(r plant.Reel) labelJSON {
	return labelJSON{r.ID, r.Part, &r.Quantity, r.Vendor, r.Lot, r.DateCode, r.Lighting, r.Moisture, orNull(r.Life.Hours()), r.Feeder, r.Quarantine != ""}
}

func toReelJSON(r plant.Reel) reelJSON {
	j := reelJSON{labelJSON: toLabelJSON(r), Registered: true, Reason: r.Quarantine, Spliced: r.Spliced, Storage: r.Storage, ExpiresAt: instant(r.ExpiresAt())}
	if left, limited := r.LifeLeft(time.Now()); limited {
		j.MinutesLeft = new(int((left + time.Minute - 1) / time.Minute))
	}
	if p := r.Place; p != nil {
		j.Place = &placeJSON{p.Machine, p.Module, p.Position}
	}
	return j
}

func (j labelJSON) entry() (plant.ReelEntry, error) {
	if j.Quantity == nil {
		return plant.ReelEntry{}, plant.Refuse("quantity", "is needed")
	}
	e := plant.ReelEntry{Feeder: j.Feeder, Quarantined: j.Quarantined, ReelLabel: plant.ReelLabel{
		ID: j.ID, Part: j.Part, Quantity: *j.Quantity, Vendor: j.Vendor, Lot: j.Lot, DateCode: j.DateCode, Lighting: j.Lighting,
		Moisture: plant.ParseMoistureLevel(string(j.Moisture)),
	}}
	if j.LifeHours != nil {
		e.Life = time.Duration(min(max(*j.LifeHours, -1), 1e6) * float64(time.Hour))
	}
	return e, nil
}

func (s *server) reels(c call) error {
	query := c.URL.Query()
	quarantined, err := c.flag("quarantined")
	if err != nil {
		return err
	}
	return history(c, func(page plant.Page) ([]plant.Reel, int64, error) {
		return s.Store.Reels(c.Context(), plant.ReelFilter{Search: query.Get("q"), Part: query.Get("part"), Lot: query.Get("lot"), Feeder: query.Get("feeder"),
			Quarantined: quarantined != nil && *quarantined, Page: page})
	}, toReelJSON)
}

// reel also knows a reel that only check-outs have named.
func (s *server) reel(c call) error {
	known, err := s.Store.ReelsByID(c.Context(), []string{c.id()})
	if reel, found := known[c.id()]; err != nil {
		return err
	} else if found {
		return respond(c, http.StatusOK, toReelJSON(reel))
	}
	reach, err := s.Store.Reach(c.Context(), plant.ReelOrLot{Reel: c.id()})
	if err != nil {
		return err
	} else if len(reach.Parts) == 0 {
		return plant.ErrNotFound
	}
	return respond(c, http.StatusOK, reelJSON{labelJSON: labelJSON{ID: c.id(), Part: reach.Parts[0], Lot: append(reach.Lots, "")[0]}})
}

// answerReel answers a change with the reel as it is now.
func (s *server) answerReel(c call, status int, id string, err error) error {
	if err != nil {
		return err
	}
	reel, err := s.Store.Reel(c.Context(), id)
	if err != nil {
		return err
	}
	return respond(c, status, toReelJSON(reel))
}

func (s *server) postReel(c call) error {
	j, err := body[labelJSON](c)
	if err != nil {
		return err
	}
	e, err := j.entry()
	if err == nil {
		err = s.Supply.Add(c.Context(), c.actor.Name, e)
	}
	return s.answerReel(c, http.StatusCreated, e.ID, err)
}

// patchReel changes the fields that the body names.
func (s *server) patchReel(c call) error {
	old, err := s.Store.Reel(c.Context(), c.id())
	if err != nil {
		return err
	}
	j, err := bodyOver(c, toLabelJSON(old))
	if err != nil {
		return err
	}
	e, err := j.entry()
	switch {
	case err != nil:
	case e.ID != old.ID:
		err = plant.Refuse("id", "cannot change")
	case !e.Quarantined && old.Quarantine != "":
		err = plant.Refuse("quarantined", "is lifted by the action \"release\"")
	default:
		err = s.Supply.Edit(c.Context(), c.actor.Name, e)
	}
	return s.answerReel(c, http.StatusOK, old.ID, err)
}

type actionJSON struct {
	Action string `json:"action"`
	Reason string `json:"reason"`
}

func (s *server) actOnReel(c call) error {
	a, err := body[actionJSON](c)
	switch {
	case err != nil:
	case a.Action == "release":
		err = s.Store.Quarantine(c.Context(), plant.ReelOrLot{Reel: c.id()}, "", c.actor.Name)
	case a.Action != "quarantine":
		err = s.Supply.Handle(c.Context(), c.actor.Name, c.id(), plant.Handling(a.Action))
	default:
		if err = supply.CheckReason(a.Reason); err == nil {
			err = s.Store.Quarantine(c.Context(), plant.ReelOrLot{Reel: c.id()}, a.Reason, c.actor.Name)
		}
	}
	return s.answerReel(c, http.StatusOK, c.id(), err)
}

type spliceJSON struct {
	placeJSON
	Reel string `json:"reel"`
}

type splicedJSON struct {
	Verdict  verdictJSON   `json:"verdict"`
	Commands []commandJSON `json:"commands"`
}

func (s *server) postSplice(c call) error {
	j, err := body[spliceJSON](c)
	if err != nil {
		return err
	}
	done, err := s.Supply.Refill(c.Context(), c.actor, plant.Place{Machine: j.Machine, Module: j.Module, Position: j.Position}, j.Reel, c.Header.Get("Idempotency-Key"))
	if err != nil {
		return err
	}
	return respond(c, http.StatusAccepted, splicedJSON{toVerdictJSON(done.Verdict), each(done.Sent, toCommandJSON)})
}

type verdictJSON struct {
	placeJSON
	At       *time.Time     `json:"at"`
	Occasion plant.Occasion `json:"occasion"`
	Feeder   string         `json:"feeder"`
	Reel     string         `json:"reel"`
	Panel    string         `json:"panel"`
	Finding  plant.Finding  `json:"finding"`
	Reason   string         `json:"reason"`
	Refused  bool           `json:"refused"`
	User     string         `json:"user"`
}

func toVerdictJSON(v plant.Verdict) verdictJSON {
	return verdictJSON{placeJSON{v.Machine, v.Module, v.Position}, instant(v.At), v.Occasion, v.Feeder, v.Reel, v.Panel, v.Finding, v.Reason, v.Refused, v.User}
}

func (s *server) verdicts(c call) error {
	query := c.URL.Query()
	return history(c, func(page plant.Page) ([]plant.Verdict, int64, error) {
		return s.Store.Verdicts(c.Context(), plant.VerdictFilter{Machine: plant.MachineID(query.Get("machine")), Reel: query.Get("reel"), Page: page})
	}, toVerdictJSON)
}
