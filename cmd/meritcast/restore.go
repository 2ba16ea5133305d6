package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/meritcast/meritcast/internal/scratch"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/store/archive"
)

func restoreCommand() *cobra.Command {
	var replace bool
	command := &cobra.Command{
		Use:   "restore FILE",
		Short: "Load a backup from a file, or from standard input for -",
		Long: `Load a backup of this or any earlier release from a file, or from standard input for -.

Stop every other meritcast process first. A restore that fails changes nothing.`,
		Example: "  meritcast restore meritcast.backup",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			manifest, err := restore(cmd, args[0], replace)
			if errors.Is(err, store.ErrHoldsData) {
				err = fmt.Errorf("%w; add --replace to discard all of it", err)
			}
			if err != nil {
				return fmt.Errorf("cannot restore %s: %w", args[0], err)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Restored %s.\n", describeBackup(manifest))
			return nil
		},
	}
	command.Flags().BoolVar(&replace, "replace", false, "discard the data that the database holds")
	return command
}

func restore(cmd *cobra.Command, path string, replace bool) (archive.Manifest, error) {
	file, size, err := openSeekable(path)
	if err != nil {
		return archive.Manifest{}, err
	}
	defer file.Close()
	backup, err := archive.Open(cmd.Context(), file, size)
	if err != nil {
		return archive.Manifest{}, err
	}
	return backup.Manifest, onDatabase(cmd, func(url string) error {
		bar := newProgress(cmd, "restoring")
		defer bar.finish()
		return store.Restore(cmd.Context(), url, backup, replace, bar.advance)
	})
}

// openSeekable opens a file, or standard input for -. A pipe goes through a temporary file.
func openSeekable(path string) (file *os.File, size int64, err error) {
	source := os.Stdin
	if path != "-" {
		if source, err = os.Open(path); err != nil {
			return nil, 0, errors.Unwrap(err)
		}
	}
	if info, err := source.Stat(); err == nil && info.Mode().IsRegular() {
		return source, info.Size(), nil
	}
	defer source.Close()
	if file, err = scratch.File(); err != nil {
		return nil, 0, err
	}
	if size, err = io.Copy(scratch.Writer{To: file}, source); err != nil {
		file.Close()
		return nil, 0, err
	}
	return file, size, nil
}
