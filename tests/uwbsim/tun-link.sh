#!/usr/bin/env bash
# Pings and copies a file over TCP between two network namespaces, each with its own `uwb link --tun` on the virtual radio.
# It needs root, iproute2, iputils-ping and netcat-openbsd, and leaves nothing behind. The arguments are the SNR in dB and the kilobytes to copy.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
snr=${1:-20} kilobytes=${2:-1000} work=$(mktemp -d) names=("uwb-$$-1" "uwb-$$-2") nodes=()

finish() {
    for name in "${names[@]}"; do
        ip netns pids "$name" 2>/dev/null | xargs -r kill
        ip netns delete "$name" 2>/dev/null || true
    done
    wait
    rm -r "$work"
}
trap finish EXIT

for tool in ip ping nc; do
    command -v $tool >/dev/null || { echo "$tool is missing (Debian: iproute2 iputils-ping netcat-openbsd)." >&2; exit 2; }
done
[ -n "${UWB:-}" ] || dotnet build "$root/src/Cli" -c Release -v quiet >&2
SOAPY_SDR_PLUGIN_PATH=$("$root/tests/uwbsim/build.sh")
export SOAPY_SDR_PLUGIN_PATH SOAPY_SDR_ROOT=$work

on() { ip netns exec "${names[$1 - 1]}" "${@:2}"; }

carriers=(2.44e9 2.46e9)
for node in 1 2; do
    ip netns add "${names[node - 1]}"
    on $node ip tuntap add dev uwb0 mode tun
    on $node ip address add "192.0.2.$node/24" dev uwb0
    on $node ip link set uwb0 up
    ip netns exec "${names[node - 1]}" dotnet "${UWB:-$root/src/Cli/bin/Release/net10.0/uwb.dll}" link --tun uwb0 --address $node \
        --radio uwbsim --device "driver=uwbsim,air=tun-$$,snr=$snr" --tx-frequency "${carriers[node - 1]}" --rx-frequency "${carriers[2 - node]}" >"$work/$node.txt" &
    nodes+=($!)
done

on 1 ping -c 1 -w 60 192.0.2.2 >/dev/null
on 1 ping -c 10 -i 0.2 -W 20 -q 192.0.2.2

head -c "${kilobytes}000" /dev/urandom >"$work/sent"
on 2 nc -l 192.0.2.2 5000 >"$work/received" </dev/null &
listener=$!
until [ -n "$(on 2 ss -Htln)" ]; do sleep 0.1; done
start=$(date +%s%N)
on 1 timeout 600 nc -N 192.0.2.2 5000 <"$work/sent"
wait $listener
cmp "$work/sent" "$work/received"
echo "TCP carried $kilobytes kB intact at $((8000000000 * kilobytes / ($(date +%s%N) - start))) kbit/s."

kill "${nodes[@]}"
wait "${nodes[@]}"
grep -E '^(Link|Datagrams|Not carried|Data frames|Transmitting)' "$work/1.txt"
