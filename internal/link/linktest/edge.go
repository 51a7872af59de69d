package linktest

import (
	"strings"
	"testing"
)

// Edge checks that try takes a size of limit, and refuses one more with some words.
func Edge(t testing.TB, limit int, words string, try func(size int) error) {
	t.Helper()
	if err := try(limit); err != nil {
		t.Errorf("%d is refused: %.300v", limit, err)
	}
	if err := try(limit + 1); err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("%d gives %.300v, want %q", limit+1, err, words)
	}
}

// Pad returns a text of size bytes: head, a filling of one byte, and tail.
func Pad(size int, head, filling, tail string) string {
	return head + strings.Repeat(filling, size-len(head)-len(tail)) + tail
}
