#!/bin/sh
# The browser for the tests: the system's Chromium, else Playwright's, else Debian's package.
set -eu

for name in chromium chromium-browser google-chrome; do
    command -v "$name" >/dev/null && exit 0
done

playwright_runs() {
    .venv/bin/python -c 'from playwright.sync_api import sync_playwright
with sync_playwright() as playwright: playwright.chromium.launch()' 2>/dev/null
}

playwright_runs && exit 0
echo "Fetching Playwright's Chromium"
if .venv/bin/playwright install --only-shell chromium >/dev/null 2>&1 && playwright_runs; then
    exit 0
fi

echo "That did not work. Installing Debian's chromium"
if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get. Install Chromium, and run the tests again." >&2
    exit 1
fi
as_root=
[ "$(id -u)" -eq 0 ] || as_root=sudo
$as_root apt-get update -qq
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq chromium >/dev/null
