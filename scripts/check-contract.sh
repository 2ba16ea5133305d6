#!/usr/bin/env bash
# Fails if openapi.yaml would break a client of the last release. The released
# contract is a file, so the check needs no git history. `make lint` runs it.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
gzip -dc tools/oasdiff/released.yaml.gz >"$work/released.yaml"

# levels.txt follows the contract's own promise: an answer loses no field,
# even an optional one, while codes and kinds may gain values.
compare() {
	bin/oasdiff breaking "$work/released.yaml" "$1" --fail-on WARN \
		--severity-levels tools/oasdiff/levels.txt --allow-external-refs=false
}

# A check that has stopped seeing anything must not pass.
sed 's/p_negative/p_renamed/g' openapi.yaml >"$work/broken.yaml"
if compare "$work/broken.yaml" >"$work/report" || ! grep -q 'removed.*p_negative' "$work/report"; then
	echo "oasdiff did not report a field that was removed on purpose." >&2
	exit 1
fi

compare openapi.yaml || {
	echo "openapi.yaml breaks clients of the last release. Keep the old form beside the new one." >&2
	exit 1
}
