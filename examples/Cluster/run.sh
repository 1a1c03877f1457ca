#!/usr/bin/env bash
# Starts Redis and two silos on loopback, replays the storm tracks or the bus day through them, and stops them again.
set -euo pipefail

command=replay kill_one=false
for option in "$@"; do
  case "$option" in
    --kill-one) kill_one=true ;;
    --csv) command=replay-csv ;;
    --buses) command=buses kill_one=true ;;
    --measure) command=measure ;;
    *) echo "Usage: run.sh [--kill-one] [--csv] | --buses | --measure" >&2; exit 2 ;;
  esac
done
command -v redis-server >/dev/null || { echo "This needs redis-server. On Debian: apt-get install redis-server" >&2; exit 2; }

# CLUSTER_PROGRAM names a build that is already there.
root="$(cd "$(dirname "$0")/../.." && pwd)"
program="${CLUSTER_PROGRAM:-$root/artifacts/bin/Cluster/release/Cluster.dll}"
[ -n "${CLUSTER_PROGRAM:-}" ] || dotnet build "$root/examples/Cluster" -c Release -v quiet --nologo >&2

scratch="$(mktemp -d)"
stop_all() {
  mapfile -t running <<<"$(jobs -pr)"
  { kill -9 "${running[@]}"; wait; } 2>/dev/null || true
}
trap 'stop_all; rm -rf "$scratch"' EXIT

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
start_redis() {
  for attempt in 1 2 3 4 5; do
    redis="127.0.0.1:$((20000 + RANDOM % 10000))"
    start redis redis-server --bind "${redis%:*}" --port "${redis#*:}" --dir "$scratch" --save '' && break
    ((attempt < 5)) || give_up Redis
  done
  redis_pid=$pid
}

# Runs one command of the client against Redis and a silo for each role that follows.
run() {
  start_redis
  local silo_on_port=() pids=() urls=()
  for role in "${@:2}"; do
    start "silo${#pids[@]}" dotnet "$program" silo "$redis" "$role" || give_up "A silo"
    silo_on_port[$(sed -n 's/^Ready on port //p' "$log")]=$pid
    pids+=("$pid")
    urls+=("$(sed -n 's/^Serving at //p' "$log")")
  done
  echo "Redis is on $redis, with silos on ports ${!silo_on_port[*]}." >&2

  SILO_PIDS="${pids[*]}" SILO_URLS="${urls[*]}" REDIS_PID=$redis_pid dotnet "$program" "$1" "$redis" 2>"$scratch/progress" &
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
  stop_all
}

mkfifo "$scratch/progress"
case "$command" in
  buses) run buses http http http ;;
  measure)
    run measure all all
    echo "Silos of shards | Positions a batch | Positions a second | CPU, µs a position: client | sequencer | shards | Redis"
    run parts sequencer shards
    run parts sequencer shards shards
    run parts sequencer shards shards shards shards
    ;;
  *) run "$command" all all ;;
esac
