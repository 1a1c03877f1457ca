#!/usr/bin/env bash
# Takes a few blocks of Cambridge, Massachusetts through check, fix and accept, and leaves the results in a folder.
# The parcels are from City of Cambridge GIS (PDDL 1.0). Their faults come largely from the coarse grid of the published file.
set -uo pipefail
here="$(dirname "$0")"
out="${1:-cambridge}"
mkdir -p "$out"

# Status 1 only says that there are violations.
topo() {
  dotnet run -c Release --project "$here/../../src/Cli" -- "$1" "$here/Cambridge.topo" --format table "${@:2}"
  (($? < 2)) || exit 2
}

echo "What is wrong?"
topo check --layer parcels="$here/cambridge.geojson"

echo "Mend the faults of up to a square metre."
topo fix --layer parcels="$here/cambridge.geojson" --out "$out" --max-area 1m2 --report "$out/map.html"

echo "Accept what is left."
topo check --layer parcels="$out/cambridge.geojson" --write-accepted "$out/accepted.geojson"

echo "From now on, only new faults are printed."
topo check --layer parcels="$out/cambridge.geojson" --accept "$out/accepted.geojson"
