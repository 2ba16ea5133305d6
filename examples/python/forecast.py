#!/usr/bin/env python3
"""Polls a region's price forecast, and prints it whenever it has moved.

MERITCAST_URL is the service's address, and MERITCAST_KEY a key if it asks
for one.
"""

import argparse
import json
import os
import sys
import time
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

URL = (os.environ.get("MERITCAST_URL") or "http://localhost:8080").rstrip("/")
KEY = os.environ.get("MERITCAST_KEY")
RETRIES = 3


def ask(region, etag):
    """Returns the forecast and its tag, or None and etag if it has not moved."""
    query = urlencode({"region": region, "horizon": "2h", "quantiles": "0.1,0.9", "wait": "2m"})
    request = Request(f"{URL}/v1/forecast/price?{query}")
    if KEY:
        request.add_unredirected_header("Authorization", f"Bearer {KEY}")
    if etag:
        request.add_header("If-None-Match", etag)
    for attempt in range(RETRIES + 1):
        try:
            # The timeout outlasts the wait for a fit.
            with urlopen(request, timeout=180) as answer:
                return json.load(answer), answer.headers["ETag"]
        except HTTPError as answer:
            if answer.code == 304:
                return None, etag
            # A 429 or a 503 says how long to wait.
            pause = answer.headers.get("Retry-After", "")
            if not pause.isdigit() or attempt == RETRIES:
                raise
            time.sleep(int(pause))


def show(forecast):
    for warning in forecast["warnings"]:
        print(f"warning: {warning['code']}: {warning['message']}", file=sys.stderr)
    print("{region} in {unit} by {model[name]}, as of {as_of}".format(**forecast))
    for interval in forecast["intervals"]:
        quantiles = interval["quantiles"]
        print(f"{interval['start'][11:16]}  mean {interval['mean']:.2f}"
              f"  80% within {quantiles['0.1']:.2f} to {quantiles['0.9']:.2f}"
              f"  spike {interval['p_above']:.1%}")


def explain(error):
    if isinstance(error, HTTPError) and error.headers.get_content_type() == "application/problem+json":
        return "{code}: {detail}".format(**json.load(error))
    return error


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("region")
    parser.add_argument("polls", type=int, nargs="?", default=1)
    parser.add_argument("seconds", type=int, nargs="?", default=10)
    args = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    etag = None
    for poll in range(args.polls):
        if poll:
            time.sleep(args.seconds)
        try:
            forecast, etag = ask(args.region, etag)
        except OSError as error:
            sys.exit(f"error: {explain(error)}")
        if forecast:
            show(forecast)
        else:
            print("unchanged")


if __name__ == "__main__":
    main()
