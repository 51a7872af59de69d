//go:build linux

package faults

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
)

// request returns the status 0 if no whole answer came. key is the Idempotency-Key.
func (h *host) request(ctx context.Context, method, path, body, key string) (status int, answer string) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, "http://"+h.address+path, strings.NewReader(body))
	if err != nil {
		return 0, err.Error()
	}
	request.Close = true // no connection outlives a kill
	request.Header.Set("Authorization", "Bearer "+h.tokens[plant.Engineer])
	request.Header.Set("Idempotency-Key", key)
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(text)
}

func (h *host) get(path string) string {
	h.t.Helper()
	status, answer := h.request(h.t.Context(), http.MethodGet, path, "", "")
	if status != http.StatusOK {
		h.t.Fatalf("%s: %d %s", path, status, answer)
	}
	return answer
}

func (h *host) waitHealth(want int) {
	h.t.Helper()
	eventually(h.t, "/healthz to say "+http.StatusText(want), func() bool {
		status, _ := h.request(h.t.Context(), http.MethodGet, "/healthz", "", "")
		return status == want
	})
}

func (h *host) links() map[string]apptest.Link {
	h.t.Helper()
	var list []apptest.Link
	check(h.t, json.Unmarshal([]byte(h.get("/api/v1/links")), &list))
	links := map[string]apptest.Link{}
	for _, l := range list {
		links[l.ID] = l
	}
	return links
}
