package auth

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/store"
)

func TestSecrets(t *testing.T) {
	dir, ctx := t.TempDir(), t.Context()
	s, err := store.Open(dir, store.Options{Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	a, lead := NewAccounts(s), plant.Actor{Name: "Lead", Role: plant.Supervisor}
	if err := a.AddUser(ctx, lead, "cr\u00e8me br\u00fbl\u00e9e"); err != nil {
		t.Fatal(err)
	}
	token, tokenErr := a.AddToken(ctx, plant.Actor{Name: "hall", Role: plant.Viewer})
	session, err := a.SignIn(ctx, " lead ", "cre\u0300me bru\u0302le\u0301e", "peer")
	if got, sessionErr := a.BySession(ctx, session); errors.Join(tokenErr, err, sessionErr) != nil || got != lead {
		t.Fatalf("got %v: %v", got, errors.Join(tokenErr, err, sessionErr))
	}

	_, tokenAsPassword := a.SignIn(ctx, "hall", token, "peer")
	_, sessionAsToken := a.ByToken(ctx, session)
	_ = s.AddSession(ctx, digest("old"), "lead", time.Now().Add(-time.Second))
	_, lapsed := a.BySession(ctx, "old")
	_ = a.SetPassword(ctx, "lead", "another one")
	_, afterNewPassword := a.BySession(ctx, session)
	for i, err := range []error{tokenAsPassword, sessionAsToken, lapsed, afterNewPassword} {
		if !errors.Is(err, ErrUnknown) {
			t.Errorf("case %d: %v", i, err)
		}
	}

	_ = s.Close()
	file, err := os.ReadFile(filepath.Join(dir, store.FileName))
	for _, secret := range []string{token, session, "another one"} {
		if err != nil || bytes.Contains(file, []byte(secret)) {
			t.Errorf("%q is in the database (%v)", secret, err)
		}
	}
}

func TestThrottle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		th := newThrottle()
		expect := func(name, peer string, want time.Duration) {
			t.Helper()
			if got := th.attempt(name, peer); got != want {
				t.Fatalf("%s from %s waits %s, want %s", name, peer, got, want)
			}
		}
		for range 5 {
			expect("lead", "a", 0)
		}
		expect("LEAD", "a", time.Minute)
		expect("lead", "b", 0)
		time.Sleep(time.Minute)
		expect("lead", "a", 0)
		expect("lead", "a", time.Minute)

		for i := range 30 {
			expect(fmt.Sprint(i), "c", 0)
		}
		expect("fresh", "c", 10*time.Second)

		for range 100 { // a whole shift signs in at one terminal
			expect("lead", "d", 0)
			th.forgive("lead", "d")
		}
	})
}
