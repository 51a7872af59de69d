package api

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestLimitOfAList(t *testing.T) {
	ask := func() call {
		return call{Request: httptest.NewRequest(http.MethodGet, "/list?limit=5001", nil), w: httptest.NewRecorder()}
	}
	same := func(row int) int { return row }
	for rows, next := range map[int]string{5000: "", 5001: `</list?limit=5001&offset=5000>; rel="next"`} {
		c := ask()
		if err := present(c, make([]int, rows), same); err != nil || c.w.Header().Get("Link") != next {
			t.Errorf("%d rows: link %q, error %v", rows, c.w.Header().Get("Link"), err)
		}
	}
}
