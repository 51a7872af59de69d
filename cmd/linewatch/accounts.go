package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"linewatch/internal/auth"
	"linewatch/internal/plant"
	"linewatch/internal/store"
)

func userCommand() *cobra.Command {
	add := addCommand("Add a user; the password comes from a prompt or standard input", func(cmd *cobra.Command, a *auth.Accounts, user plant.Actor) error {
		password, err := readPassword(cmd)
		if err == nil {
			err = a.AddUser(cmd.Context(), user, password)
		}
		if err == nil {
			say(cmd, "Added %s as %s.", user.Name, user.Role)
		}
		return err
	})
	password := withStore(&cobra.Command{Use: "password NAME", Short: "Set a user's password, and sign the user out", Args: cobra.ExactArgs(1)},
		func(cmd *cobra.Command, s *store.Store, args []string) error {
			password, err := readPassword(cmd)
			if err != nil {
				return err
			}
			return audited(cmd, s, args[0], "Set a new password.", named(plant.UserAccount, args[0], auth.NewAccounts(s).SetPassword(cmd.Context(), args[0], password)))
		})
	return group("user", "Add, list and remove users", add, password, listCommand(plant.UserAccount), removeCommand(plant.UserAccount))
}

func tokenCommand() *cobra.Command {
	add := addCommand("Add a token, and print it alone on standard output", func(cmd *cobra.Command, a *auth.Accounts, owner plant.Actor) error {
		token, err := a.AddToken(cmd.Context(), owner)
		if err == nil {
			say(cmd, "%s", token)
		}
		return err
	})
	return group("token", "Add, list and remove tokens for programs, and for wall displays at /wall?token=TOKEN", add, listCommand(plant.TokenAccount), removeCommand(plant.TokenAccount))
}

func addCommand(short string, add func(*cobra.Command, *auth.Accounts, plant.Actor) error) *cobra.Command {
	cmd := &cobra.Command{Use: "add NAME --role ROLE", Short: short, Args: cobra.ExactArgs(1)}
	role := cmd.Flags().String("role", "", "the `ROLE`: viewer, supervisor, engineer or admin")
	return withStore(cmd, func(cmd *cobra.Command, s *store.Store, args []string) error {
		actor := plant.Actor{Name: args[0], Role: plant.Role(*role)}
		if err := auth.CheckActor(actor); err != nil { // before anyone types a password
			return err
		}
		return audited(cmd, s, actor.Name, "Added as "+*role+".", add(cmd, auth.NewAccounts(s), actor))
	})
}

func listCommand(kind plant.AccountKind) *cobra.Command {
	return withStore(&cobra.Command{Use: "list", Short: "List each " + string(kind) + " with its role", Args: cobra.NoArgs},
		func(cmd *cobra.Command, s *store.Store, _ []string) error {
			accounts, err := s.Accounts(cmd.Context(), kind)
			for _, a := range accounts {
				say(cmd, "%s\t%s", a.Name, a.Role)
			}
			return err
		})
}

func removeCommand(kind plant.AccountKind) *cobra.Command {
	return withStore(&cobra.Command{Use: "remove NAME", Short: "Remove a " + string(kind), Args: cobra.ExactArgs(1)},
		func(cmd *cobra.Command, s *store.Store, args []string) error {
			return audited(cmd, s, args[0], "Removed.", named(kind, args[0], s.RemoveAccount(cmd.Context(), kind, args[0])))
		})
}

// audited notes a change to an account, unless it has failed with err.
func audited(cmd *cobra.Command, s *store.Store, name, text string, err error) error {
	if err != nil {
		return err
	}
	return s.AddAudit(cmd.Context(), plant.Console, plant.AuditAccount, name, text)
}

func named(kind plant.AccountKind, name string, err error) error {
	if errors.Is(err, plant.ErrNotFound) {
		return fmt.Errorf("there is no %s called %q", kind, name)
	}
	return err
}

func readPassword(cmd *cobra.Command) (string, error) {
	file, ok := cmd.InOrStdin().(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		line, err := bufio.NewReader(io.LimitReader(cmd.InOrStdin(), 8*auth.MaxPassword)).ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return "", err
		}
		return strings.TrimRight(strings.TrimPrefix(line, "\uFEFF"), "\r\n"), nil
	}
	var typed [2]string
	for i, prompt := range []string{"Password: ", "Once more: "} {
		cmd.PrintErr(prompt)
		password, err := term.ReadPassword(int(file.Fd()))
		cmd.PrintErrln()
		if err != nil {
			return "", err
		}
		typed[i] = string(password)
	}
	if typed[0] != typed[1] {
		return "", errors.New("the two passwords differ")
	}
	return typed[0], nil
}
