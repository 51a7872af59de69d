package escalate

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"linewatch/internal/plant"
)

// The pause after a failure doubles from firstPause to longestPause. After giveUpAfter the news is of no use.
const (
	firstPause   = 2 * time.Second
	longestPause = 10 * time.Minute
	giveUpAfter  = 24 * time.Hour
)

// A redirect is not followed: it would turn the POST into a GET, which any sign-in page answers with 200.
var client = &http.Client{Timeout: 10 * time.Second, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// deliver stops at the first failure, so that a receiver that is down gets one try a round.
func (w Watch) deliver(ctx context.Context) error {
	due, err := w.Store.DueEscalations(ctx, w.Name, time.Now())
	for _, e := range due {
		failure := w.post(ctx, e)
		if ctx.Err() != nil && failure != nil {
			return nil //nolint:nilerr // it is still due after the restart
		}
		if e.Attempts, e.DueAt, e.Failure = e.Attempts+1, (time.Time{}), ""; failure != nil {
			if e.Failure = failure.Error(); time.Since(e.CreatedAt) < giveUpAfter {
				e.DueAt = time.Now().Add(min(firstPause<<min(e.Attempts-1, 20), longestPause))
			}
			w.Log.Warn("a webhook was not reached", "webhook", w.Name, "reason", failure)
		}
		if err := w.Store.NoteAttempt(context.WithoutCancel(ctx), e); err != nil || failure != nil {
			return err
		}
	}
	return err
}

func (w Watch) post(ctx context.Context, e plant.Escalation) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.URL, strings.NewReader(e.Body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Idempotency-Key", e.Key)
	if w.Token != "" {
		request.Header.Set("Authorization", "Bearer "+w.Token)
	}
	response, err := client.Do(request)
	if failed := new(url.Error); errors.As(err, &failed) {
		return failed.Err // without the address, which may hold a secret
	} else if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return fmt.Errorf("it answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	}
	return nil
}
