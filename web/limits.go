package web

import (
	"context"
	"net/http"
	"strings"
	"time"

	"linewatch/internal/sheet"
)

// The limits of a request. An upload has room for its form beside its file.
const (
	maxBody   = 1 << 20
	maxUpload = sheet.MaxSize + 64<<10
	// RequestTime also bounds how long a page's queries can keep the database's log from starting over.
	RequestTime = time.Minute
	MaxSockets  = 2000
)

func limitBody(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		limit := int64(maxBody)
		if strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/form-data") && !strings.HasPrefix(r.URL.Path, apiPrefix) {
			limit = maxUpload
		}
		r.Body = http.MaxBytesReader(w, r.Body, limit)
		next.ServeHTTP(w, r)
	})
}

// limitTime ends a request's queries when its time is up. A socket has no end.
func limitTime(limit time.Duration) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if !strings.HasPrefix(r.URL.Path, socketPrefix+"/") {
				ctx, cancel := context.WithTimeout(r.Context(), limit)
				defer cancel()
				r = r.WithContext(ctx)
			}
			next.ServeHTTP(w, r)
		})
	}
}
