package apptest

import (
	"context"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/heapprofiler"
	"github.com/chromedp/cdproto/memory"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"linewatch/internal/link/linktest"
)

// Footprint is what a page holds on to.
type Footprint struct {
	Heap             float64 // bytes
	Nodes, Listeners int64
}

// Footprint collects the garbage first, or detached nodes would count.
func (b *Browser) Footprint() Footprint {
	b.t.Helper()
	ask(b, heapprofiler.CollectGarbage)
	dom := ask(b, memory.GetDOMCounters)
	return Footprint{ask(b, runtime.GetHeapUsage).UsedSize, dom.Nodes, dom.JsEventListeners}
}

func ask[R any](b *Browser, command cdp.Command[cdp.Empty, R]) R {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, linktest.Patience)
	defer cancel()
	result, err := chromedp.Call(ctx, command, cdp.Empty{})
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}
