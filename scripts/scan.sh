#!/usr/bin/env bash
# Runs Bandit on the zip, as the plugin repository does. Any finding fails, even one marked "nosec".
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 "$(dirname "$0")/package.py" --output "$work/plugin.zip" >/dev/null
cd "$work"
python3 -m zipfile --extract plugin.zip .
bandit --quiet --recursive --ignore-nosec kriging_toolbox
echo "ok: Bandit finds nothing in the zip"
