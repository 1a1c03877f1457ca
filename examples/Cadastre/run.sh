#!/usr/bin/env bash
# Checks a small made-up town with a few planted faults, and writes a map of them. Exits with 1, because it finds them.
here="$(dirname "$0")"
exec dotnet run -c Release --project "$here/../../src/Cli" -- check "$here/Cadastre.topo" \
  --layer parcels="$here/parcels.csv" --layer buildings="$here/buildings.csv" --layer roads="$here/roads.csv" \
  --report "${1:-cadastre.html}"
