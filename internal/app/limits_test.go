package app_test

import (
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"linewatch/internal/app/apptest"
	"linewatch/internal/auth"
	"linewatch/internal/catalogue"
	"linewatch/internal/label"
	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
	"linewatch/internal/recipe"
	"linewatch/internal/settings"
)

func TestLimitsOfWhatPeopleEnter(t *testing.T) {
	s := apptest.StartNexim(t, "")
	s.SetUp()
	s.AddUser(plant.Viewer)
	text := func(n int) string { return strings.Repeat("x", n) }
	for _, c := range []struct {
		limit int
		words string
		try   func(n int) error
	}{
		{64, "1 to 64", func(n int) error { return auth.CheckActor(plant.Actor{Name: text(n), Role: plant.Viewer}) }},
		{256, "8 to 256", func(n int) error { return s.Accounts.SetPassword(t.Context(), "viewer", text(n)) }},
		{2000, "at most", func(n int) error { return plant.CheckNote("note", text(n)) }},
		{500, "longer than", func(n int) error { return recipe.CheckNote(text(n)) }},
		{7 * 24 * 60, "from 1 to", func(n int) error { return plant.CheckShelf(time.Duration(n)*time.Minute, "why") }},
		{64, "longer than", func(n int) error { return plant.CheckName("id", text(n)) }},
		{99_999_999, "from 0 to", func(n int) error {
			var reel plant.ReelEntry
			reel.ID, reel.Part, reel.Quantity = "R", "P", n
			return reel.Check()
		}},
		{4096, "longer than 4096", func(n int) error {
			_, err := label.Read(linktest.Pad(n, "R1", " ", ""))
			return err
		}},
		{64, "row 2", func(n int) error {
			_, err := catalogue.Read([]byte("Code,Text\n"+linktest.Pad(n, "E", "1", "")+",Jam\n"), "")
			return err
		}},
		{1 << 20, "larger than", func(n int) error {
			_, err := settings.Parse("linewatch.toml", []byte(strings.Repeat("#", n)))
			return err
		}},
		{500, "1 to 500 slots", func(n int) error {
			block := plant.SetSlotStatus{Module: "1"}
			for i := range n {
				block.Slots = append(block.Slots, plant.SlotChange{Position: plant.Position{Stage: 1, Slot: i + 1}, Status: plant.SlotBlocked})
			}
			return block.Check()
		}},
		{128, "longer than 128", func(n int) error {
			const command = `{"machine":"nxt.NXT1","kind":"feeder_list","args":{"program":"X"}}`
			if r := s.Do(plant.Supervisor, http.MethodPost, "/api/v1/commands", command, "Idempotency-Key", text(n)); r.Status != http.StatusAccepted {
				return errors.New(r.Body)
			}
			return nil
		}},
	} {
		linktest.Edge(t, c.limit, c.words, c.try)
	}
}
