#!/bin/sh
# Usage: fuzz.sh TIME [TARGET...]
# Runs every fuzz target, or those named, for TIME each. A failure does not stop the rest.
set -eu
cd "$(dirname "$0")/.."
time=$1
shift

found='' failed=''
# shellcheck disable=SC2013 # Each match is one word.
for match in $(grep -rEo --include='*_test.go' '^func Fuzz[A-Za-z0-9_]*' api cmd internal | sed 's/:func /:/' | sort); do
	package=./$(dirname "${match%:*}") target=${match#*:}
	case " ${*:-$target} " in *" $target "*) ;; *) continue ;; esac
	found=yes
	echo "== $package $target"
	CGO_ENABLED=0 go test "$package" -run '^$' -fuzz "^$target\$" -fuzztime "$time" -fuzzminimizetime 100x || failed="$failed $target"
done

[ -n "$found" ] || { echo "No fuzz target is named $*." >&2; exit 2; }
[ -z "$failed" ] || { echo "These failed, and left their input in testdata/fuzz:$failed" >&2; exit 1; }
