#!/usr/bin/env bash
# Runs qgis_process with this checkout enabled, in a throw-away profile.
set -euo pipefail
profile=$(mktemp -d)
trap 'rm -rf "$profile"' EXIT
mkdir "$profile/plugins"
ln -s "$(cd "$(dirname "$0")/.." && pwd)" "$profile/plugins/kriging_toolbox"
export QGIS_PLUGINPATH="$profile/plugins" QGIS_CUSTOM_CONFIG_PATH="$profile" XDG_RUNTIME_DIR="$profile"
export QT_QPA_PLATFORM=offscreen

program=$(command -v qgis_process) || { echo "qgis_process is not on the PATH. Run 'make setup'." >&2; exit 1; }
# Debian 12's wrapper passes an option that its qgis_process does not know.
[ ! -x "$program.bin" ] || program=$program.bin
# QGIS looks for Python's libraries beside the first python3 on the PATH, which must be its own.
PATH=$(cd -P "$(dirname "$program")" && pwd):$PATH
"$program" plugins enable kriging_toolbox >"$profile/log" 2>&1 || { cat "$profile/log" >&2; exit 1; }
"$program" "$@"
