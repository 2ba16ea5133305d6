#!/usr/bin/env bash
# Checks the dashboard's code, and that its copy of uPlot is the pinned package's.
set -euo pipefail
cd "$(dirname "$0")/../.."
modules=tools/web/node_modules

for file in dist/uPlot.esm.js dist/uPlot.min.css LICENSE; do
	cmp "$modules/uplot/$file" "internal/web/static/uplot/${file##*/}" ||
		{ echo "Copy $modules/uplot/$file to internal/web/static/uplot." >&2; exit 1; }
done
$modules/.bin/openapi-typescript openapi.yaml --output $modules/.cache/contract.d.ts
$modules/.bin/tsc --project tools/web
$modules/.bin/eslint --config tools/web/eslint.config.js --max-warnings 0 'internal/web/static/**/*.js'
