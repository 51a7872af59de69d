package web

import (
	"errors"
	"net/http"
	"net/url"
	"strings"

	"linewatch/internal/auth"
	"linewatch/internal/plant"
	"linewatch/templates"
)

func (s *server) access(state templates.Access) builder {
	return func(v *view) (err error) {
		state := state
		if state.Users, err = s.Store.Accounts(v.request.Context(), plant.UserAccount); err != nil {
			return err
		}
		state.Tokens, err = s.Store.Accounts(v.request.Context(), plant.TokenAccount)
		v.title, v.section, v.content = "Access", systemPath, templates.SystemPage("/access", v.actor, templates.AccessPage(state))
		return err
	}
}

// accessChange makes one change to the account that the form names, and says what it did.
type accessChange func(r *http.Request, who plant.Actor) (templates.Access, error)

// changeAccess shows the page again, with the result or with the refusal at form.
func (s *server) changeAccess(form string, change accessChange) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		who := plant.Actor{Name: strings.TrimSpace(r.FormValue("name")), Role: plant.Role(r.FormValue("role"))}
		state, err := change(r, who)
		if invalid := (plant.Invalid{}); errors.As(err, &invalid) {
			refused := templates.Access{Form: templates.Form{ID: form, Values: r.Form, Errors: invalid}}
			return s.show(w, r, http.StatusUnprocessableEntity, s.access(refused))
		} else if err != nil {
			return err
		}
		s.audited(r, actorOf(r).Name, plant.AuditAccount, who.Name, state.Done)
		return s.show(w, r, http.StatusOK, s.access(state))
	}
}

func (s *server) addUser(r *http.Request, who plant.Actor) (templates.Access, error) {
	return templates.Access{Done: "Added " + who.Name + " as " + string(who.Role) + "."},
		s.Accounts.AddUser(r.Context(), who, r.PostFormValue("password"))
}

func (s *server) setRole(r *http.Request, who plant.Actor) (templates.Access, error) {
	return templates.Access{Done: who.Name + " now has the " + string(who.Role) + " role."}, s.Accounts.SetRole(r.Context(), who.Name, who.Role)
}

func (s *server) setPassword(r *http.Request, who plant.Actor) (templates.Access, error) {
	return templates.Access{Done: who.Name + " has a new password, and is signed out everywhere."},
		s.Accounts.SetPassword(r.Context(), who.Name, r.PostFormValue("password"))
}

func (s *server) addToken(r *http.Request, who plant.Actor) (templates.Access, error) {
	token, err := s.Accounts.AddToken(r.Context(), who)
	state := templates.Access{Done: "Added the token " + who.Name + " as " + string(who.Role) + ".", Token: token}
	if who.Role == plant.Viewer {
		address := url.URL{Scheme: "http", Host: r.Host, Path: wallPath, RawQuery: "token=" + token}
		if secure(r) {
			address.Scheme = "https"
		}
		state.WallURL = address.String()
	}
	return state, err
}

func (s *server) remove(kind plant.AccountKind) accessChange {
	return func(r *http.Request, who plant.Actor) (templates.Access, error) {
		return templates.Access{Done: "Removed " + who.Name + "."}, s.Store.RemoveAccount(r.Context(), kind, who.Name)
	}
}

func (s *server) account(v *view) error { return accountPage(nil)(v) }

func accountPage(invalid plant.Invalid) builder {
	return func(v *view) error {
		v.title, v.section = "Account", "/account"
		v.content = templates.Account(v.actor, templates.Form{ID: "account", Errors: invalid})
		return nil
	}
}

func (s *server) changePassword(w http.ResponseWriter, r *http.Request) error {
	name := actorOf(r).Name
	_, err := s.Accounts.Verify(r.Context(), name, r.PostFormValue("current"), peerOf(r))
	switch {
	case errors.Is(err, auth.ErrUnknown):
		err = plant.Refuse("current", "is wrong")
	case errors.As(err, new(auth.Throttled)):
		err = plant.Refuse("current", "%v", err)
	case err == nil:
		err = s.Accounts.SetPassword(r.Context(), name, r.PostFormValue("password"))
	}
	if invalid := (plant.Invalid{}); errors.As(err, &invalid) {
		return s.show(w, r, http.StatusUnprocessableEntity, accountPage(invalid))
	} else if err != nil {
		return err
	}
	s.audited(r, name, plant.AuditAccount, name, "Changed their own password.")
	return s.signOut(w, r)
}
