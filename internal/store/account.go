package store

import (
	"context"
	"time"

	"linewatch/internal/plant"
)

// Credential is an account with the hash of its password or token.
type Credential struct {
	plant.Account
	Hash string
}

const accountColumns = `SELECT a.name, a.kind, a.role, a.created_at, a.secret FROM account a`

func scanCredential(r row, c *Credential) error {
	return r.Scan(&c.Name, &c.Kind, &c.Role, instant{&c.CreatedAt}, &c.Hash)
}

// AddAccount stores a user or token under a name that neither has yet.
func (s *Store) AddAccount(ctx context.Context, c Credential) error {
	return s.write(ctx, func(t *tx) error {
		added, err := t.update(`INSERT INTO account (name, kind, role, secret, created_at) VALUES (?, ?, ?, ?, ?)
			ON CONFLICT (name) DO NOTHING`, c.Name, c.Kind, c.Role, c.Hash, time.Now().UnixMilli())
		if err == nil && !added {
			return plant.Refuse("name", "a user or token called %q exists already", c.Name)
		}
		return err
	})
}

// Accounts lists the users or the tokens by name.
func (s *Store) Accounts(ctx context.Context, kind plant.AccountKind) ([]plant.Account, error) {
	return all(ctx, s, func(r row, a *plant.Account) error { return r.Scan(&a.Name, &a.Kind, &a.Role, instant{&a.CreatedAt}) },
		`SELECT name, kind, role, created_at FROM account WHERE kind = ? ORDER BY name`, kind)
}

// User returns the user with this name, in any letter case.
func (s *Store) User(ctx context.Context, name string) (Credential, error) {
	return one(ctx, s, scanCredential, accountColumns+` WHERE kind = 'user' AND name = ?`, name)
}

// Token returns the token with this hash.
func (s *Store) Token(ctx context.Context, hash string) (Credential, error) {
	return one(ctx, s, scanCredential, accountColumns+` WHERE kind = 'token' AND secret = ?`, hash)
}

// SetPassword replaces a user's password hash and ends the user's sessions.
func (s *Store) SetPassword(ctx context.Context, name, hash string) error {
	return s.write(ctx, func(t *tx) error {
		if err := t.updateOne(`UPDATE account SET secret = ? WHERE kind = 'user' AND name = ?`, hash, name); err != nil {
			return err
		}
		return t.exec(`DELETE FROM session WHERE account = ?`, name)
	})
}

// SetRole changes a user's role.
func (s *Store) SetRole(ctx context.Context, name string, role plant.Role) error {
	return s.write(ctx, func(t *tx) error {
		if role != plant.Admin {
			if err := t.spareLastAdmin(name); err != nil {
				return err
			}
		}
		return t.updateOne(`UPDATE account SET role = ? WHERE kind = 'user' AND name = ?`, role, name)
	})
}

// RemoveAccount deletes a user with its sessions, or a token.
func (s *Store) RemoveAccount(ctx context.Context, kind plant.AccountKind, name string) error {
	return s.write(ctx, func(t *tx) error {
		if err := t.spareLastAdmin(name); err != nil {
			return err
		}
		if err := t.exec(`DELETE FROM session WHERE account = ?`, name); err != nil {
			return err
		}
		return t.updateOne(`DELETE FROM account WHERE kind = ? AND name = ?`, kind, name)
	})
}

func (t *tx) spareLastAdmin(name string) error {
	last, _, err := find(t, scalar[bool],
		`SELECT count(*) = 1 AND sum(name = ?) = 1 FROM account WHERE kind = 'user' AND role = 'admin'`, name)
	if last {
		return plant.Refuse("role", "%s is the last admin; make another one first", name)
	}
	return err
}

// AddSession stores a sign-in, and drops those that have lapsed.
func (s *Store) AddSession(ctx context.Context, hash, user string, expires time.Time) error {
	return s.write(ctx, func(t *tx) error {
		if err := t.exec(`DELETE FROM session WHERE expires_at <= ?`, time.Now().UnixMilli()); err != nil {
			return err
		}
		return t.exec(`INSERT INTO session (hash, account, expires_at) VALUES (?, ?, ?)`, hash, user, expires.UnixMilli())
	})
}

// Session returns the user of a session that has not lapsed.
func (s *Store) Session(ctx context.Context, hash string) (Credential, error) {
	return one(ctx, s, scanCredential, accountColumns+` JOIN session s ON s.account = a.name WHERE s.hash = ? AND s.expires_at > ?`,
		hash, time.Now().UnixMilli())
}

// RemoveSession signs a session out.
func (s *Store) RemoveSession(ctx context.Context, hash string) error {
	return s.write(ctx, func(t *tx) error { return t.exec(`DELETE FROM session WHERE hash = ?`, hash) })
}
