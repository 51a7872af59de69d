package web

import (
	"bytes"
	"context"
	"errors"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"linewatch/internal/auth"
	"linewatch/internal/plant"
	"linewatch/templates"
)

var errCrossOrigin = errors.New("this request came from another site")

// handler answers a request, or returns why it cannot.
type handler func(http.ResponseWriter, *http.Request) error

func (s *server) handle(h handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		err := r.ParseForm()
		if tooLarge := new(http.MaxBytesError); err != nil && !errors.As(err, &tooLarge) {
			err = plant.Refuse("request", "cannot be read: %v", err)
		}
		if err == nil {
			err = h(w, r)
		}
		if err != nil {
			s.fail(w, r, err)
		}
	}
}

func fromHTMX(r *http.Request) bool { return r.Header.Get("HX-Request") == "true" }

func (s *server) fail(w http.ResponseWriter, r *http.Request, err error) {
	status, heading, reason := http.StatusInternalServerError, "Something went wrong", err.Error()
	var invalid plant.Invalid
	var tooLarge *http.MaxBytesError
	switch {
	case errors.Is(err, auth.ErrUnknown):
		if askToSignIn(w, r) {
			return
		}
		status, heading, reason = http.StatusUnauthorized, "Not signed in", "the token is wrong or has been removed, or the sign-in has ended"
	case errors.Is(err, plant.ErrForbidden), errors.Is(err, errCrossOrigin):
		status, heading = http.StatusForbidden, "Not allowed"
	case errors.Is(err, plant.ErrNotFound):
		status, heading, reason = http.StatusNotFound, "Not found", "there is nothing at this address"
	case errors.As(err, &tooLarge):
		status, heading, reason = http.StatusRequestEntityTooLarge, "Too large", "the request is larger than "+strconv.FormatInt(tooLarge.Limit, 10)+" bytes"
	case errors.As(err, &invalid):
		status, heading = http.StatusUnprocessableEntity, "Refused"
	case errors.Is(r.Context().Err(), context.DeadlineExceeded):
		status, heading, reason = http.StatusServiceUnavailable, "Too slow", "this took over a minute; ask for less"
	case r.Context().Err() == nil:
		s.Log.Error("request failed", "method", r.Method, "path", r.URL.Path, "reason", err)
	}
	content := templates.Plain(templates.Frame{Title: heading}, templates.Problem(heading, reason))
	if fromHTMX(r) {
		w.Header().Set("HX-Retarget", "#notice")
		w.Header().Set("HX-Reswap", "innerHTML")
		content = templates.Notice(reason)
	}
	// A component renders nothing once its context has ended, and cannot fail otherwise.
	_ = render(w, r.WithContext(context.WithoutCancel(r.Context())), status, content)
}

// askToSignIn sends a person to the sign-in page. Sockets and tokens get a plain 401.
func askToSignIn(w http.ResponseWriter, r *http.Request) bool {
	switch {
	case strings.HasPrefix(r.URL.Path, socketPrefix+"/"), r.Header.Get("Authorization") != "", r.URL.Query().Has("token"):
		return false
	case fromHTMX(r):
		w.Header().Set("HX-Refresh", "true")
		return false
	case r.Method == http.MethodPost:
		http.Redirect(w, r, "/sign-in", http.StatusSeeOther)
	default:
		http.Redirect(w, r, "/sign-in?next="+url.QueryEscape(r.URL.RequestURI()), http.StatusSeeOther)
	}
	return true
}

// settle ends a posted form: on to the next page or, if it was refused, back to its own with the input marked.
func (s *server) settle(w http.ResponseWriter, r *http.Request, err error, next string, page func(templates.Form) builder) error {
	form := templates.Form{Values: r.PostForm}
	if errors.As(err, &form.Errors) {
		return s.show(w, r, http.StatusUnprocessableEntity, page(form))
	}
	if err == nil {
		http.Redirect(w, r, next, http.StatusSeeOther)
	}
	return err
}

// render writes nothing until the whole component has succeeded.
func render(w http.ResponseWriter, r *http.Request, status int, content templ.Component) error {
	var html bytes.Buffer
	if err := content.Render(r.Context(), &html); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_, _ = html.WriteTo(w) // the browser has gone; nobody is left to tell
	return nil
}

// numericID returns the {id} of a route. Text that is no number finds nothing.
func numericID(r *http.Request) int64 {
	id, _ := strconv.ParseInt(chi.URLParam(r, "id"), 10, 64)
	return id
}

// download sends bytes that a browser saves and never shows.
func download(w http.ResponseWriter, name string, data []byte) {
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	_, _ = w.Write(data) // as in render
}
