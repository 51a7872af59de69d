package flexa

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"linewatch/internal/charset"
	"linewatch/internal/link/linktest"
)

func TestLimitOfAFrame(t *testing.T) {
	set, _ := charset.Lookup("utf-8")
	linktest.Edge(t, 99_999, "outside any frame", func(n int) error {
		p, _ := cut(fmt.Appendf(nil, ",%05d\t%s,", n, strings.Repeat("x", n)), false, set)
		if p.problem != "" || len(p.data) != n {
			return errors.New(p.problem)
		}
		return nil
	})
}
