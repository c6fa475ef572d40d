#!/usr/bin/env bash
# Writes both requirements files from pyproject.toml. Needs uv. Add --upgrade for newer versions.
set -euo pipefail
cd "$(dirname "$0")/.."
compile() {
  uv pip compile --quiet --universal --python-version 3.11 --no-annotate \
    --custom-compile-command "bash scripts/pin.sh" pyproject.toml "$@"
}
compile --output-file requirements.txt "$@"
compile --extra dev --constraints requirements.txt --output-file requirements-dev.txt "$@"
