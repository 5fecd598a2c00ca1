# Sourced inside new network, mount, UTS and PID namespaces: a bridge with no route out.
# `node N` makes the machine nN at 10.77.0.N, and `on N COMMAND` runs a command there.
set -euo pipefail
[ "$$" = 1 ] || { echo "Run this under unshare, as test_launches.py does." >&2; exit 2; }
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$1
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9
ip link set lo up
ip link add hub type bridge
ip address add 10.77.0.100/24 dev hub
ip link set hub up
printf '127.0.0.1 localhost\n10.77.0.100 desk\n10.77.0.1 n1\n10.77.0.2 n2\n' >"$work/hosts"
mount --bind "$work/hosts" /etc/hosts
mount -t tmpfs tmpfs /run
hostname desk
declare -A init

node() {
  unshare --net --uts --mount --pid --fork --mount-proc bash -c 'while :; do sleep 60; done' &
  until init[$1]=$(pgrep -P $!); do sleep 0.1; done
  ip link add "to$1" master hub up type veth peer name eth0 netns "${init[$1]}"
  on "$1" sh -ec "hostname n$1; ip link set lo up; ip address add 10.77.0.$1/24 dev eth0
    ip link set eth0 up; mount -t tmpfs tmpfs /tmp"
}

on() { nsenter --target "${init[$1]}" --net --uts --mount --pid "${@:2}"; }
