package main

import (
	"os"
	"runtime"
)

// leastProcs is more than a small computer has cores. Go looks at the network only when one of them is
// idle, or every 10 ms; with spare ones a machine's message does not wait for a page or a report.
const leastProcs = 4

func tuneRuntime() {
	if os.Getenv("GOMAXPROCS") == "" && runtime.GOMAXPROCS(0) < leastProcs {
		runtime.GOMAXPROCS(leastProcs)
	}
}
