package journal

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"linewatch/internal/plant"
)

// check refuses what JSON lets through, and a store or a page could not take.
func check(h Head, event plant.Event) error {
	if h.Machine != "" && h.Link == "" {
		return errors.New("it names a machine without a link")
	}
	switch e := event.(type) {
	case Omitted:
		return fmt.Errorf("the site left out a %.50s: %.200s", e.Type, e.Reason)
	case Description:
		return e.check()
	case plant.StateChanged:
		return oneOf(e.State, plant.States...)
	case plant.ContactLost:
		return oneOf(e.State, plant.States...)
	case plant.PanelCompleted:
		return checkBoards(e.Boards, e.Skipped)
	case plant.BoardsCounted:
		return checkBoards(e.Boards, e.Skipped)
	case plant.LotReported:
		return checkLots(e)
	case plant.PacesRestated:
		if slices.ContainsFunc(e.Paces, func(p plant.Pace) bool { return p.Best < 0 }) {
			return errors.New("a pace is below zero")
		}
	case plant.LotsListed:
		return checkLots(e.Lots...)
	case plant.LotsRestated:
		for _, lot := range e.Lots {
			if !lot.Status.Open() {
				return fmt.Errorf("%.40q is no status of an open lot", lot.Status)
			}
		}
	case plant.PanelLeft:
		if slices.ContainsFunc(e.Placements, func(p plant.Placement) bool { return p.Source < 0 || p.Source >= len(e.Sources) }) {
			return errors.New("a placement names a source that is not listed")
		}
	}
	return nil
}

// checkBoards keeps their sums from overflowing, which would fail every report of that time.
func checkBoards(boards, skipped int) error {
	if int64(max(boards, skipped)) > math.MaxUint32 || min(boards, skipped) < math.MinInt32 {
		return errors.New("its number of boards is beyond 32 bits")
	}
	return nil
}

func checkLots(lots ...plant.LotReported) error {
	for _, lot := range lots {
		if err := oneOf(lot.Status, "", plant.LotCreated, plant.LotRunning, plant.LotPaused, plant.LotCompleted, plant.LotAborted, plant.LotEnded, plant.LotDeleted); err != nil {
			return err
		}
	}
	return nil
}

func oneOf[T ~string](word T, words ...T) error {
	if !slices.Contains(words, word) {
		return fmt.Errorf("%.40q is not one of %q", word, words)
	}
	return nil
}
