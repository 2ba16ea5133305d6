package postgres

import "golang.org/x/sys/unix"

// processArguments returns a program's path, command line and environment, or
// none for a zombie or unused ID.
func processArguments(pid int) []string {
	const countBytes = 4 // The number of arguments comes first.
	text, err := unix.SysctlRaw("kern.procargs2", pid)
	if err != nil || len(text) < countBytes {
		return nil
	}
	return splitAtNulls(text[countBytes:])
}
