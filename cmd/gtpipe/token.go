package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gtpipe/gtpipe/internal/service/token"
)

func newTokenCommand() *cobra.Command {
	return newGroup("token", "Manage the tokens that the daemon demands", newTokenAddCommand(), newTokenListCommand(), newTokenRemoveCommand())
}

// inDataFolder gives cmd the flag --data, and runs it on that folder.
func inDataFolder(cmd *cobra.Command, run func(dir string, args []string) error) *cobra.Command {
	dir := cmd.Flags().String("data", os.Getenv("GTPIPE_DATA"), "the daemon's data `folder` (required)")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if *dir == "" {
			return usagef("missing --data DIR")
		}
		return run(*dir, args)
	}
	return cmd
}

func newTokenAddCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "add NAME --role ROLES [--cohort COHORT]... --data DIR",
		Short: "Make a token and print its secret, which is shown only this once",
		Long: `Add makes a token. The log records its name with every input that it sends.
From the first token on, the daemon demands one of everybody, without a restart.

The role lab may send pools, samples, results and status, and nothing else.
A token without the role read is told nobody's state.`,
		Example: "  gtpipe token add lab --role lab --data data\n  gtpipe token add clinic --role submit,read --cohort school --data data",
		Args:    arguments("NAME"),
	}
	names := cmd.Flags().StringSlice("role", nil, "`roles`: lab, submit, read, audit, admin, names or monitor (required)")
	cohorts := cmd.Flags().StringSlice("cohort", nil, "limit the token to this `cohort`; may be repeated (default: every cohort)")
	return inDataFolder(cmd, func(dir string, args []string) error {
		// An unset variable in a script must not widen the token.
		if cmd.Flags().Changed("cohort") && len(*cohorts) == 0 {
			return usagef("--cohort is empty; name a cohort, or leave it out to allow all")
		}
		if len(*names) == 0 {
			return usagef("missing --role ROLES")
		}
		roles := make([]token.Role, len(*names))
		for i, name := range *names {
			if err := roles[i].UnmarshalText([]byte(name)); err != nil {
				return usagef("%v", err)
			}
		}
		secret, err := token.Add(dir, token.Token{Name: args[0], Roles: roles, Cohorts: *cohorts})
		if err == nil {
			_, err = fmt.Fprintln(cmd.OutOrStdout(), secret)
		}
		return err
	})
}

func newTokenListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list --data DIR", Short: "List the tokens with their roles and cohorts", Example: "  gtpipe token list --data data", Args: arguments()}
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	return inDataFolder(cmd, func(dir string, _ []string) error {
		if _, err := os.Stat(dir); err != nil {
			return err
		}
		tokens, err := token.List(dir)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd.OutOrStdout(), tokens)
		}
		for _, t := range tokens {
			roles := make([]string, len(t.Roles))
			for i, role := range t.Roles {
				roles[i] = string(role)
			}
			line := t.Name + "\t" + strings.Join(roles, ",")
			if t.Limited() {
				line += "\t" + strings.Join(t.Cohorts, ",")
			}
			fmt.Fprintln(cmd.OutOrStdout(), line)
		}
		return nil
	})
}

func newTokenRemoveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "remove NAME --data DIR", Short: "Revoke a token at once", Example: "  gtpipe token remove lab --data data", Args: arguments("NAME")}
	return inDataFolder(cmd, func(dir string, args []string) error { return token.Remove(dir, args[0]) })
}
