#!/usr/bin/env bash
# Polls a region's price forecast, and prints it as CSV whenever it has moved.
#
#   examples/curl/forecast.sh REGION [POLLS [SECONDS]]
#
# MERITCAST_URL is the service's address, and MERITCAST_KEY a key if it asks for one.
set -euo pipefail

region=${1:?the arguments are REGION [POLLS [SECONDS]]} polls=${2:-1} seconds=${3:-10}
url=${MERITCAST_URL:-http://localhost:8080}
etag=
answer=$(mktemp -d)
trap 'rm -r "$answer"' EXIT

# ask prints the status. The key goes through a pipe, where ps does not show it,
# and --retry waits as long as a 429 or a 503 says.
ask() {
	printf '%s\n' "${MERITCAST_KEY:+Authorization: Bearer $MERITCAST_KEY}" "${etag:+If-None-Match: $etag}" |
		curl --silent --show-error --retry 3 --max-time 180 --header @- \
			--dump-header "$answer/headers" --output "$answer/body" --write-out '%{http_code}' \
			--get --data-urlencode "region=$region" "${url%/}/v1/forecast/price?horizon=2h&quantiles=0.1,0.9&wait=2m&format=csv"
}

header() { tr -d '\r' <"$answer/headers" | grep -i "^$1: " | cut -d ' ' -f 2-; }

for ((poll = 0; poll < polls; poll++)); do
	((poll == 0)) || sleep "$seconds"
	status=$(ask)
	case $status in
	200)
		etag=$(header ETag) || etag=
		# A CSV has the warnings' codes in a header. The JSON has their messages too.
		if warnings=$(header Meritcast-Warnings); then
			echo "warning: $warnings" >&2
		fi
		cat "$answer/body"
		;;
	304) echo unchanged ;;
	*)
		echo "error: $status: $(cat "$answer/body")" >&2
		exit 1
		;;
	esac
done
