#!/usr/bin/env bash
# Records what later releases must stay compatible with: a database that the
# commit's binary writes, its answers, its API contract and its migrations.
# Record releases in their order, since each replaces the contract's baseline.
set -euo pipefail
cd "$(dirname "$0")/.."

[ $# -eq 1 ] || { echo "usage: $0 COMMIT-OR-TAG" >&2; exit 2; }
name=$(git describe --tags --exact-match "$1" 2>/dev/null || git rev-parse --short=7 "$1^{commit}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir "$work/source"
git archive "$1" | tar -x -C "$work/source"
CGO_ENABLED=0 go -C "$work/source" build -trimpath -o "$work/$name" ./cmd/meritcast
CGO_ENABLED=0 go test -count=1 ./api -run '^TestRecordARelease$' -release-binary "$work/$name"
gzip -9n <"$work/source/openapi.yaml" >tools/oasdiff/released.yaml.gz
(cd "$work/source/migrations" && shasum -a 256 ./*.sql | sed 's|\./||') >migrations/released.sha256
echo "Recorded $name. Commit api/testdata/releases, tools/oasdiff and migrations/released.sha256."
