#!/usr/bin/env bash
# Starts Redis and two silos on loopback, replays the storm tracks through them, and stops them again.
set -euo pipefail

command=replay kill_one=false
for option in "$@"; do
  case "$option" in
    --kill-one) kill_one=true ;;
    --csv) command=replay-csv ;;
    --measure) command=measure ;;
    *) echo "Usage: run.sh [--kill-one] [--csv] | --measure" >&2; exit 2 ;;
  esac
done
command -v redis-server >/dev/null || { echo "This needs redis-server. On Debian: apt-get install redis-server" >&2; exit 2; }

# CLUSTER_PROGRAM names a build that is already there.
root="$(cd "$(dirname "$0")/../.." && pwd)"
program="${CLUSTER_PROGRAM:-$root/artifacts/bin/Cluster/release/Cluster.dll}"
[ -n "${CLUSTER_PROGRAM:-}" ] || dotnet build "$root/examples/Cluster" -c Release -v quiet --nologo >&2

scratch="$(mktemp -d)"
clean_up() {
  mapfile -t running <<<"$(jobs -pr)"
  { kill -9 "${running[@]}"; wait; } 2>/dev/null || true
  rm -rf "$scratch"
}
trap clean_up EXIT

# Starts a server and waits until its log says that it is ready. Fails if it ends first, or takes two minutes.
start() {
  log="$scratch/$1.log"
  : >"$log"
  "${@:2}" >>"$log" 2>&1 &
  pid=$!
  for ((tenths = 0; tenths < 1200; tenths++)); do
    grep -q 'Ready' "$log" && return
    kill -0 "$pid" 2>/dev/null || break
    sleep 0.1
  done
  return 1
}
give_up() { cat "$log" >&2; echo "$1 did not start." >&2; exit 1; }

# Redis cannot pick a free port by itself. This one keeps nothing on disk, since only silos are lost here.
for attempt in 1 2 3 4 5; do
  redis="127.0.0.1:$((20000 + RANDOM % 10000))"
  start redis redis-server --bind "${redis%:*}" --port "${redis#*:}" --dir "$scratch" --save '' && break
  ((attempt < 5)) || give_up Redis
done

silo_on_port=()
for silo in 1 2; do
  start "silo$silo" dotnet "$program" silo "$redis" || give_up "Silo $silo"
  silo_on_port[$(sed -n 's/^Ready on port //p' "$log")]=$pid
done
echo "Redis is on $redis, with silos on ports ${!silo_on_port[*]}." >&2

mkfifo "$scratch/progress"
SILO_PIDS="${silo_on_port[*]}" dotnet "$program" "$command" "$redis" 2>"$scratch/progress" &
client=$!
while IFS= read -r line; do
  echo "$line" >&2
  if $kill_one && [[ "$line" == Halfway* ]]; then
    victim="${silo_on_port[${line##* }]}"
    { kill -9 "$victim"; wait "$victim" || true; } 2>/dev/null
    echo "Killed that silo with kill -9." >&2
  fi
done <"$scratch/progress"
wait "$client"
