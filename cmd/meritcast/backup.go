package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/store/archive"
)

func backupCommand() *cobra.Command {
	var overwrite bool
	command := &cobra.Command{
		Use:     "backup FILE",
		Short:   "Write the whole database to a file, or to standard output for -",
		Long:    "Write one consistent snapshot of the database to a file, or to standard output for -.\n\nThe service can keep running, and the database is not changed.",
		Example: "  meritcast backup meritcast.backup",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var result store.BackedUp
			write := func(to io.Writer) error {
				return onDatabase(cmd, func(url string) (err error) {
					bar := newProgress(cmd, "backing up")
					defer bar.finish()
					result, err = store.Backup(cmd.Context(), url, to, version(), bar.advance)
					return err
				})
			}
			var err error
			report := cmd.OutOrStdout()
			if args[0] == "-" {
				report, err = cmd.ErrOrStderr(), writeToPipe(os.Stdout, write)
			} else {
				err = writePrivate(args[0], overwrite, write)
			}
			if err != nil {
				return fmt.Errorf("no backup was made: %w", err)
			}
			if len(result.Foreign) > 0 {
				fmt.Fprintf(cmd.ErrOrStderr(), "warning: left out tables that are not meritcast's: %s\n", strings.Join(result.Foreign, ", "))
			}
			fmt.Fprintf(report, "Backed up %s.\n", describeBackup(result.Manifest))
			return nil
		},
	}
	command.Flags().BoolVar(&overwrite, "overwrite", false, "replace FILE if it exists, once the new backup is whole")
	return command
}

func describeBackup(m archive.Manifest) string {
	return fmt.Sprintf("%d rows in %d tables, as of %s UTC, at schema %d", m.Rows(), len(m.Tables), m.Made.UTC().Format(tableTime), m.Schema)
}

func writeToPipe(pipe *os.File, write func(io.Writer) error) error {
	if term.IsTerminal(int(pipe.Fd())) {
		return errors.New("standard output is a terminal; name a file, or redirect it")
	}
	err := write(pipe)
	// For other commands, a reader that leaves early is no failure.
	if closedOutput(err) {
		return errors.New("standard output was closed before the end")
	}
	return err
}

// writePrivate makes a file that only its owner can read. It appears at path whole and on disk, or not at all.
func writePrivate(path string, overwrite bool, write func(io.Writer) error) error {
	if err := checkTarget(path, overwrite); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".meritcast-*.partial")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(file.Name())
	defer file.Close()
	if err = write(file); err == nil {
		err = file.Sync()
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok && failure.Path == file.Name() {
		return fmt.Errorf("cannot write %s: %w", path, failure.Err)
	} else if err != nil {
		return err
	}
	// Another backup may have taken the name meanwhile.
	if err := checkTarget(path, overwrite); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	// Not every file system can sync a folder.
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
	return nil
}

func checkTarget(path string, overwrite bool) error {
	switch info, err := os.Lstat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is a folder, link or device; name a file, or - for standard output", path)
	case !overwrite:
		return fmt.Errorf("%s exists; name another file, or add --overwrite", path)
	}
	return nil
}
