// Package faults holds only tests. They run the real binary against all five
// simulators, break something, and hold its database against what a proxy saw
// on the wire and against the simulators' own ledgers. They need Linux.
//
//	go test ./internal/faults
//	go test ./internal/faults -v -timeout 0 -run Kills -kills 200 -seed 7
//	go test ./internal/faults -v -timeout 0 -run Soak -soak 30m
//
// A seed fixes the production and the order of the faults, not their timing.
package faults
