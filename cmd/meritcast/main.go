// Command meritcast serves price forecasts for electricity markets, and imports,
// syncs, forecasts, plans and backtests from the terminal.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

// release is set by the linker.
var release string

// exitInterrupted is the shell's status for Ctrl-C.
const exitInterrupted = 130

func main() {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	// Asking for a hang-up would undo nohup.
	if !signal.Ignored(syscall.SIGHUP) {
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	// With the default action, `meritcast forecast | head` would die and leave the cluster running.
	signal.Ignore(syscall.SIGPIPE)
	switch err := newRoot().ExecuteContext(ctx); {
	case err == nil, closedOutput(err):
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "meritcast: interrupted")
		os.Exit(exitInterrupted)
	default:
		fmt.Fprintln(os.Stderr, "meritcast:", err)
		os.Exit(1)
	}
}

// closedOutput tells a reader that has seen enough from a broken connection to the database.
func closedOutput(err error) bool {
	failure, ok := errors.AsType[*fs.PathError](err)
	return ok && failure.Path == os.Stdout.Name() && errors.Is(failure, syscall.EPIPE)
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "meritcast",
		Short: "Calibrated forecasts of electricity prices",
		Long: `meritcast keeps electricity market history in PostgreSQL and forecasts prices as full distributions.

Every command uses DATABASE_URL if it is set, and else a private cluster under
MERITCAST_DATA_DIR, whether or not "meritcast serve" is running.`,
		Version: version(), SilenceUsage: true, SilenceErrors: true,
	}
	root.AddCommand(serveCommand(), workerCommand(), keysCommand(), importCommand(), syncCommand(), forecastCommand(), backtestCommand(), scheduleCommand(), backupCommand(), restoreCommand(), &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			fmt.Fprintf(cmd.OutOrStdout(), "meritcast %s (%s, %s/%s)\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	})
	return root
}

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}
