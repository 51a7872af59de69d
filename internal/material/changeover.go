package material

import (
	"slices"

	"linewatch/internal/plant"
)

// Move is a feeder that the next job needs, with the one in the machine that serves for it.
type Move struct {
	To   plant.ListedFeeder
	From plant.Slot
}

// Changeover is the work between the feeders in a machine and a job's list.
type Changeover struct {
	Stays, Moves []Move
	Comes        []plant.ListedFeeder
	Goes         []plant.Slot
}

// Plan keeps what it can in place, then moves feeders within their module before it takes them from another.
func Plan(slots []plant.Slot, next []plant.ListedFeeder) Changeover {
	c := Changeover{Comes: slices.Clone(next)}
	c.Goes = slices.DeleteFunc(slices.Clone(slots), func(s plant.Slot) bool {
		return s.Status == plant.SlotEmpty || s.Status == plant.SlotUnreported
	})
	match := func(fits func(Move) bool) (moves []Move) {
		c.Comes = slices.DeleteFunc(c.Comes, func(f plant.ListedFeeder) bool {
			i := slices.IndexFunc(c.Goes, func(s plant.Slot) bool { return slices.Contains(f.Parts, s.Part) && fits(Move{f, s}) })
			if i >= 0 {
				moves, c.Goes = append(moves, Move{f, c.Goes[i]}), slices.Delete(c.Goes, i, i+1)
			}
			return i >= 0
		})
		return moves
	}
	c.Stays = match(func(m Move) bool { return m.From.Module == m.To.Module && m.From.Position == m.To.Position })
	c.Moves = match(func(m Move) bool { return m.From.Module == m.To.Module })
	c.Moves = append(c.Moves, match(func(Move) bool { return true })...)
	return c
}
