#!/usr/bin/env bash
# Runs a command on one of scripts/stacks, which it first installs from conda-forge. Needs no root.
# Usage: conda.sh STACK COMMAND [ARGUMENT ...]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
stack=$1
shift
packages=$root/scripts/stacks/$stack.txt
cache=${KRIGING_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/kriging-toolbox}
mkdir -p "$cache"
prefix=$(cd "$cache" && pwd)/$stack

if ! cmp -s "$packages" "$prefix/stack.txt"; then
    if ! installer=$(command -v micromamba || command -v mamba || command -v conda); then
        echo "This needs micromamba, mamba or conda. Install one of them, and run it again." >&2
        exit 1
    fi
    echo "Installing the stack '$stack' in $prefix" >&2
    "$installer" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
        --file "$packages" >&2
    cp "$packages" "$prefix/stack.txt"
fi

# conda-forge lacks pytest-qgis, so the tools come from pip, in the same versions as on Debian.
if [ "$stack" = qgis ] && ! cmp -s "$root/requirements-dev.txt" "$prefix/requirements-dev.txt"; then
    "$prefix/bin/python" -m pip install --quiet -r "$root/requirements-dev.txt" >&2
    cp "$root/requirements-dev.txt" "$prefix/"
fi

export CONDA_PREFIX=$prefix PATH=$prefix/bin:$PATH PYTHONNOUSERSITE=1
set +eu # the packages' own scripts are not written for these options
for script in "$prefix"/etc/conda/activate.d/*.sh; do
    . "$script"
done
# QGIS's script may leave an empty entry, which Python takes for the current folder.
export PYTHONPATH=${PYTHONPATH%:}
exec "$@"
