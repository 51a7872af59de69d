package link

import (
	"context"
	"time"
)

// Every calls do at once, and then each period until ctx ends.
func Every(ctx context.Context, period time.Duration, do func()) {
	for tick := time.Tick(period); ctx.Err() == nil; {
		do()
		select {
		case <-ctx.Done():
		case <-tick:
		}
	}
}
