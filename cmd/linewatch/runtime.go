package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// leastProcs is one more than a small computer has cores. Go looks at the network only when one of them is
// idle, or every 10 ms; with a spare one a machine's message does not wait for a page or a report.
const leastProcs = 3

// gcPercent spends about 12 MB on fewer collections. On two cores each one delays the replies of its time.
const gcPercent = 150

func tuneRuntime() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	if os.Getenv("GOMAXPROCS") == "" && runtime.GOMAXPROCS(0) < leastProcs {
		runtime.GOMAXPROCS(leastProcs)
	}
}
