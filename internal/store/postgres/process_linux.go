package postgres

import (
	"fmt"
	"os"
)

// processArguments returns a command line, or none for a zombie or unused ID.
func processArguments(pid int) []string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
	if err != nil {
		return nil
	}
	return splitAtNulls(text)
}
