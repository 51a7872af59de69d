package web

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"linewatch/internal/auth"
	"linewatch/internal/plant"
	"linewatch/templates"
	"linewatch/web/api"
)

const sessionCookie = "linewatch_session"

type actorKey struct{}

func actorOf(r *http.Request) plant.Actor {
	actor, _ := r.Context().Value(actorKey{}).(plant.Actor)
	return actor
}

// identify finds who is asking. A token in the address opens the wall alone,
// and only a viewer's: addresses end up in histories and on screens.
func (s *server) identify(r *http.Request) (plant.Actor, error) {
	if token := r.URL.Query().Get("token"); token != "" && strings.TrimPrefix(r.URL.Path, socketPrefix) == wallPath {
		actor, err := s.Accounts.ByToken(r.Context(), token)
		if err == nil && actor.Role != plant.Viewer {
			err = fmt.Errorf("%w: the wall takes only a viewer's token", plant.ErrForbidden)
		}
		return actor, err
	}
	if token, ok := api.BearerToken(r); ok {
		return s.Accounts.ByToken(r.Context(), token)
	}
	cookie, err := r.Cookie(sessionCookie)
	if err != nil {
		return plant.Actor{}, auth.ErrUnknown
	}
	return s.Accounts.BySession(r.Context(), cookie.Value)
}

// as lets only a role, or a higher one, through.
func (s *server) as(role plant.Role, h handler) http.HandlerFunc {
	return s.handle(func(w http.ResponseWriter, r *http.Request) error {
		actor, err := s.identify(r)
		if err != nil {
			return err
		}
		if err := actor.Needs(role); err != nil {
			return err
		}
		return h(w, r.WithContext(context.WithValue(r.Context(), actorKey{}, actor)))
	})
}

func (s *server) signInPage(w http.ResponseWriter, r *http.Request) error {
	return s.showSignIn(w, r, http.StatusOK, "")
}

func (s *server) showSignIn(w http.ResponseWriter, r *http.Request, status int, problem string) error {
	users, err := s.Store.Accounts(r.Context(), plant.UserAccount)
	if err != nil {
		return err
	}
	form := templates.SignIn(templates.Form{ID: "sign-in", Values: r.Form}, problem, s.Demo, len(users) == 0)
	return render(w, r, status, templates.Plain(templates.Frame{Title: "Sign in"}, form))
}

func peerOf(r *http.Request) string {
	host, _, _ := net.SplitHostPort(r.RemoteAddr)
	return host
}

func (s *server) signIn(w http.ResponseWriter, r *http.Request) error {
	secret, err := s.Accounts.SignIn(r.Context(), r.PostFormValue("name"), r.PostFormValue("password"), peerOf(r))
	var throttled auth.Throttled
	// What was typed for a name is kept only if it is one: it may have been a password.
	user, _ := s.Store.User(r.Context(), strings.TrimSpace(r.PostFormValue("name")))
	switch {
	case errors.Is(err, auth.ErrUnknown):
		s.Log.Warn("sign-in refused", "peer", peerOf(r))
		s.audited(r, user.Name, plant.AuditSignIn, peerOf(r), "Refused: wrong name or password.")
		return s.showSignIn(w, r, http.StatusUnauthorized, err.Error())
	case errors.As(err, &throttled):
		w.Header().Set("Retry-After", strconv.Itoa(int(throttled.Wait/time.Second)+1))
		return s.showSignIn(w, r, http.StatusTooManyRequests, err.Error())
	case err != nil:
		return err
	}
	s.audited(r, user.Name, plant.AuditSignIn, peerOf(r), "Signed in.")
	admit(w, r, secret)
	return nil
}

// signInToDemo signs in as the demo's user of a role, who has the role's name.
func (s *server) signInToDemo(w http.ResponseWriter, r *http.Request) error {
	role := plant.Role(r.PostFormValue("role"))
	if _, err := s.Store.User(r.Context(), string(role)); err != nil || !role.Valid() {
		return plant.Refuse("role", "the demo has no such user; restart it to get them all back")
	}
	secret, err := s.Accounts.StartSession(r.Context(), string(role))
	if err == nil {
		s.audited(r, string(role), plant.AuditSignIn, peerOf(r), "Signed in to the demo.")
		admit(w, r, secret)
	}
	return err
}

func admit(w http.ResponseWriter, r *http.Request, secret string) {
	setSession(w, r, secret, int(auth.SessionLife/time.Second))
	http.Redirect(w, r, localPath(r.PostFormValue("next")), http.StatusSeeOther)
}

// localPath keeps a link to the sign-in page from leading on to another site.
func localPath(next string) string {
	u, err := url.Parse(next)
	if err != nil || u.Host != "" || !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.Contains(next, `\`) {
		return "/"
	}
	return next
}

func secure(r *http.Request) bool {
	return r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https"
}

func setSession(w http.ResponseWriter, r *http.Request, secret string, seconds int) {
	http.SetCookie(w, &http.Cookie{
		Name: sessionCookie, Value: secret, Path: "/", MaxAge: seconds,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: secure(r),
	})
}

func (s *server) signOut(w http.ResponseWriter, r *http.Request) error {
	setSession(w, r, "", -1)
	if cookie, err := r.Cookie(sessionCookie); err == nil {
		if err := s.Accounts.SignOut(r.Context(), cookie.Value); err != nil {
			return err
		}
	}
	http.Redirect(w, r, "/sign-in", http.StatusSeeOther)
	return nil
}
