package live

import "time"

const longestTurn = time.Millisecond

// TakeTurn lets one rendering or push run at a time. Hundreds at once would take every core, and the
// machines' messages would wait behind them. A turn ends by itself, so a slow viewer holds up nobody.
func (h *Hub) TakeTurn() (done func()) {
	h.turn <- struct{}{}
	end := func() { <-h.turn }
	timer := time.AfterFunc(longestTurn, end)
	return func() {
		if timer.Stop() {
			end()
		}
	}
}
