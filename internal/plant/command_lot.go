package plant

import (
	"fmt"
	"math"
	"strings"
)

// LotPlan is what a lot is meant to make.
type LotPlan struct {
	Name     string `json:"name"`
	Product  string `json:"product"`
	Quantity int    `json:"quantity"`
}

func (p LotPlan) check() (bad Invalid) {
	require(&bad, "name", p.Name)
	require(&bad, "product", p.Product)
	if p.Quantity < 1 || p.Quantity > math.MaxInt32 {
		bad.Add("quantity", "must be from 1 to %d", math.MaxInt32)
	}
	return bad
}

// CreateLot adds a lot to those that wait on a machine.
type CreateLot struct {
	LotPlan
	Custom map[string]string `json:"custom_data,omitempty"`
}

// Kind implements Command.
func (CreateLot) Kind() CommandKind { return KindLotCreate }

// Check implements Command.
func (c CreateLot) Check() error {
	const most = 100
	bad := c.check()
	if len(c.Custom) > most {
		bad.Add("custom_data", "has more than %d entries", most)
	}
	for name := range c.Custom {
		if strings.TrimSpace(name) == "" {
			bad.Add("custom_data", "an entry has no name")
		}
	}
	return bad.Err()
}

// Effect implements Command.
func (c CreateLot) Effect() string {
	effect := fmt.Sprintf("Create lot %s: %d of %s", c.Name, c.Quantity, c.Product)
	if len(c.Custom) > 0 {
		effect += ", with " + spellValues(c.Custom)
	}
	return effect + "."
}

// UpdateLot changes a lot's product and quantity.
type UpdateLot struct{ LotPlan }

// Kind implements Command.
func (UpdateLot) Kind() CommandKind { return KindLotUpdate }

// Check implements Command.
func (c UpdateLot) Check() error { return c.check().Err() }

// Effect implements Command.
func (c UpdateLot) Effect() string {
	return fmt.Sprintf("Change lot %s to %d of %s.", c.Name, c.Quantity, c.Product)
}

// DeleteLot withdraws a lot from a machine.
type DeleteLot struct {
	Name string `json:"name"`
}

// Kind implements Command.
func (DeleteLot) Kind() CommandKind { return KindLotDelete }

// Check implements Command.
func (c DeleteLot) Check() error { return required("name", c.Name) }

// Effect implements Command.
func (c DeleteLot) Effect() string { return "Delete lot " + c.Name + " from the machine." }

// SetSubstrateMap tells a module which places of a material to process.
type SetSubstrateMap struct {
	Module       string `json:"module"`
	Material     string `json:"material"`
	MaterialName string `json:"material_name,omitempty"`
	Content      string `json:"content"`
}

// Kind implements Command.
func (SetSubstrateMap) Kind() CommandKind { return KindSubstrateMap }

// Check implements Command.
func (c SetSubstrateMap) Check() error {
	var bad Invalid
	require(&bad, "module", c.Module)
	require(&bad, "material", c.Material)
	require(&bad, "content", c.Content)
	return bad.Err()
}

// Effect implements Command.
func (c SetSubstrateMap) Effect() string {
	return fmt.Sprintf("Give module %s a map of %d bytes for material %s.", c.Module, len(c.Content), c.Material)
}
