package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/internal/service"
)

func keysCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "keys",
		Short: "Make, list and revoke API keys",
		Long: `Make, list and revoke API keys.

From the first key on, every service on this database asks for one. Changes need no restart.`,
		// Cobra's own message would repeat the argument, which may be a key.
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return errors.New("keys takes create, list, revoke or reset")
			}
			return cmd.Help()
		},
	}
	command.AddCommand(createKeyCommand(), listKeysCommand(), revokeKeyCommand(), resetKeysCommand())
	return command
}

func createKeyCommand() *cobra.Command {
	command := &cobra.Command{Use: "create NAME", Short: "Make a key, and print it this once", Args: cobra.ExactArgs(1)}
	scope := command.Flags().String("scope", string(service.ReadScope), "read, write (also stores data and starts jobs) or admin (also sets regions, syncs and lists keys)")
	rate := command.Flags().String("rate-limit", "", "this key's own limit, such as 600/m (default MERITCAST_RATE_LIMIT)")
	command.RunE = func(cmd *cobra.Command, args []string) error {
		return runOnce(cmd, func(svc *service.Service) error {
			key, err := svc.CreateKey(cmd.Context(), args[0], service.Scope(*scope), *rate)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Made the %s key %s. Keep it now, as it cannot be shown again.\n", *scope, args[0])
			_, err = fmt.Fprintln(cmd.OutOrStdout(), key)
			return err
		})
	}
	return command
}

func listKeysCommand() *cobra.Command {
	command := &cobra.Command{Use: "list", Short: "List the keys' names and scopes", Args: cobra.NoArgs}
	format := command.Flags().String("format", "table", "table, json")
	command.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := checkFormat(*format, []string{"table", "json"}); err != nil {
			return err
		}
		return runOnce(cmd, func(svc *service.Service) error {
			keys, err := svc.Keys(cmd.Context())
			if err != nil {
				return err
			}
			if *format == "json" {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(api.KeyList(keys))
			}
			rows := [][]string{{"name", "scope", "rate limit", "created (UTC)", "revoked (UTC)"}}
			for _, key := range keys {
				revoked := "-"
				if key.Revoked != nil {
					revoked = key.Revoked.UTC().Format(tableTime)
				}
				rows = append(rows, []string{key.Name, key.Scope, cmp.Or(key.RateLimit, "-"), key.Created.UTC().Format(tableTime), revoked})
			}
			return printTable(cmd.OutOrStdout(), rows)
		})
	}
	return command
}

func revokeKeyCommand() *cobra.Command {
	return &cobra.Command{
		Use: "revoke NAME", Short: "Revoke a key, given its name or the key itself", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runOnce(cmd, func(svc *service.Service) error {
				name, err := svc.RevokeKey(cmd.Context(), args[0])
				if err != nil {
					return err
				}
				fmt.Fprintf(cmd.ErrOrStderr(), "Revoked the key %s.\n", name)
				keys, err := svc.Keys(cmd.Context())
				if err == nil && !slices.ContainsFunc(keys, func(key service.Key) bool { return key.Revoked == nil }) {
					fmt.Fprintln(cmd.ErrOrStderr(), "No valid key is left, so the service refuses everyone. Make another, or go back to no keys with `meritcast keys reset`.")
				}
				return err
			})
		},
	}
}

func resetKeysCommand() *cobra.Command {
	command := &cobra.Command{Use: "reset --yes", Short: "Forget every key, so that the service asks for none", Args: cobra.NoArgs}
	sure := command.Flags().Bool("yes", false, "go ahead")
	command.RunE = func(cmd *cobra.Command, _ []string) error {
		if !*sure {
			return errors.New("this deletes every key, and opens each service that is on loopback or has MERITCAST_ALLOW_UNAUTHENTICATED=true; add --yes to go ahead")
		}
		return runOnce(cmd, func(svc *service.Service) error { return svc.ResetKeys(cmd.Context()) })
	}
	return command
}
