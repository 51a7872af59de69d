// Package auth holds the rules for users, tokens and sessions. Only hashes are
// stored: a password's with Argon2id, a random secret's with SHA-256.
package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"regexp"
	"strings"
	"time"
	"unicode/utf8"

	"linewatch/internal/plant"
	"linewatch/internal/store"
)

// SessionLife covers a long shift and its handover.
const SessionLife = 14 * time.Hour

// Password lengths, in characters.
const (
	MinPassword = 8
	MaxPassword = 256
)

// ErrUnknown is a wrong name, password, token or session. It does not say which.
var ErrUnknown = errors.New("wrong name or password")

// Accounts is the users and tokens of a plant.
type Accounts struct {
	store    *store.Store
	throttle *throttle
}

// NewAccounts returns the accounts in a store.
func NewAccounts(s *store.Store) *Accounts { return &Accounts{store: s, throttle: newThrottle()} }

var validName = regexp.MustCompile(`^[\pL\pN][\pL\pN\pM._@ -]{0,63}$`)

// CheckActor refuses a name or a role that no account can have.
func CheckActor(actor plant.Actor) error { return checkActor(actor).Err() }

func checkActor(actor plant.Actor) (bad plant.Invalid) {
	if !validName.MatchString(actor.Name) || strings.HasSuffix(actor.Name, " ") {
		bad.Add("name", "must be 1 to 64 letters, digits, spaces or . _ @ -, starting with a letter or digit")
	}
	checkRole(&bad, actor.Role)
	return bad
}

func checkRole(bad *plant.Invalid, role plant.Role) {
	if !role.Valid() {
		bad.Add("role", "must be viewer, supervisor, engineer or admin")
	}
}

func checkPassword(bad *plant.Invalid, password string) {
	if n := utf8.RuneCountInString(password); n < MinPassword || n > MaxPassword {
		bad.Add("password", "must have %d to %d characters", MinPassword, MaxPassword)
	}
}

// AddUser adds a person.
func (a *Accounts) AddUser(ctx context.Context, user plant.Actor, password string) error {
	bad := checkActor(user)
	if checkPassword(&bad, password); bad != nil {
		return bad
	}
	return a.add(ctx, plant.UserAccount, user, hashPassword(password))
}

// AddToken adds a token that does not lapse, and returns it: this once.
func (a *Accounts) AddToken(ctx context.Context, owner plant.Actor) (string, error) {
	if err := CheckActor(owner); err != nil {
		return "", err
	}
	token := "lw_" + rand.Text()
	return token, a.add(ctx, plant.TokenAccount, owner, digest(token))
}

func (a *Accounts) add(ctx context.Context, kind plant.AccountKind, actor plant.Actor, hash string) error {
	return a.store.AddAccount(ctx, store.Credential{Account: plant.Account{Actor: actor, Kind: kind}, Hash: hash})
}

// SetPassword replaces a user's password and signs the user out everywhere.
func (a *Accounts) SetPassword(ctx context.Context, name, password string) error {
	var bad plant.Invalid
	if checkPassword(&bad, password); bad != nil {
		return bad
	}
	return a.store.SetPassword(ctx, name, hashPassword(password))
}

// SetRole changes what a user may do, at once.
func (a *Accounts) SetRole(ctx context.Context, name string, role plant.Role) error {
	var bad plant.Invalid
	if checkRole(&bad, role); bad != nil {
		return bad
	}
	return a.store.SetRole(ctx, name, role)
}

// Verify checks a password. peer is the address that the attempt comes from.
// The error is ErrUnknown, a Throttled, or the store's.
func (a *Accounts) Verify(ctx context.Context, name, password, peer string) (plant.Actor, error) {
	name = strings.TrimSpace(name)
	if wait := a.throttle.attempt(name, peer); wait > 0 {
		return plant.Actor{}, Throttled{wait}
	}
	user, err := a.store.User(ctx, name)
	if err != nil && !errors.Is(err, plant.ErrNotFound) {
		return plant.Actor{}, err
	}
	if !passwordMatches(user.Hash, password) {
		return plant.Actor{}, ErrUnknown
	}
	a.throttle.forgive(name, peer)
	return user.Actor, nil
}

// SignIn is Verify, and returns the secret of a new session.
func (a *Accounts) SignIn(ctx context.Context, name, password, peer string) (string, error) {
	user, err := a.Verify(ctx, name, password, peer)
	if err != nil {
		return "", err
	}
	return a.StartSession(ctx, user.Name)
}

// StartSession signs a user in without a password. It is for the demo.
func (a *Accounts) StartSession(ctx context.Context, name string) (string, error) {
	secret := rand.Text()
	return secret, a.store.AddSession(ctx, digest(secret), name, time.Now().Add(SessionLife))
}

// SignOut ends a session.
func (a *Accounts) SignOut(ctx context.Context, secret string) error {
	return a.store.RemoveSession(ctx, digest(secret))
}

// BySession returns the user of a session, or ErrUnknown.
func (a *Accounts) BySession(ctx context.Context, secret string) (plant.Actor, error) {
	return actorOf(a.store.Session(ctx, digest(secret)))
}

// ByToken returns the owner of a token, or ErrUnknown.
func (a *Accounts) ByToken(ctx context.Context, token string) (plant.Actor, error) {
	return actorOf(a.store.Token(ctx, digest(token)))
}

func actorOf(c store.Credential, err error) (plant.Actor, error) {
	if errors.Is(err, plant.ErrNotFound) {
		err = ErrUnknown
	}
	return c.Actor, err
}

func digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}
