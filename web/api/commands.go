package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"linewatch/internal/command"
	"linewatch/internal/plant"
)

type commandJSON struct {
	ID         int64               `json:"id"`
	Machine    plant.MachineID     `json:"machine"`
	Kind       plant.CommandKind   `json:"kind"`
	Args       json.RawMessage     `json:"args"`
	Status     plant.CommandStatus `json:"status"`
	Detail     string              `json:"detail"`
	Caveat     *string             `json:"caveat"`
	User       string              `json:"user"`
	CreatedAt  *time.Time          `json:"created_at"`
	FinishedAt *time.Time          `json:"finished_at"`
}

func toCommandJSON(c plant.CommandRecord) commandJSON {
	return commandJSON{
		ID: c.ID, Machine: c.Machine, Kind: c.Kind, Args: json.RawMessage(c.Args), Status: c.Status, Detail: c.Detail, Caveat: orNull(c.Caveat),
		User: c.User, CreatedAt: instant(c.CreatedAt), FinishedAt: instant(c.FinishedAt),
	}
}

func (s *server) commands(c call) error {
	query := c.URL.Query()
	return history(c, func(page plant.Page) ([]plant.CommandRecord, int64, error) {
		return s.Store.Commands(c.Context(), plant.CommandFilter{
			Machine: plant.MachineID(query.Get("machine")), Status: plant.CommandStatus(query.Get("status")), Page: page,
		})
	}, toCommandJSON)
}

func (s *server) command(c call) error {
	record, err := s.Store.Command(c.Context(), c.numericID())
	if err != nil {
		return err
	}
	return respond(c, http.StatusOK, toCommandJSON(record))
}

type commandRequest struct {
	Machine plant.MachineID   `json:"machine"`
	Kind    plant.CommandKind `json:"kind"`
	Args    json.RawMessage   `json:"args"`
}

func (s *server) postCommand(c call) error {
	request, err := body[commandRequest](c)
	if err != nil {
		return err
	}
	parsed, err := command.Parse(c.actor, request.Kind, request.Args)
	if err != nil {
		return err
	}
	record, err := s.Desk.Submit(c.Context(), command.Request{
		Actor: c.actor, Machine: request.Machine, Command: parsed, Key: c.Header.Get("Idempotency-Key"),
	})
	if err != nil {
		return err
	}
	c.w.Header().Set("Location", fmt.Sprintf("%s/%d", c.URL.Path, record.ID))
	return respond(c, http.StatusAccepted, toCommandJSON(record))
}
