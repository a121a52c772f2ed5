# shellcheck shell=bash
# For the scripts beside it: two network namespaces, each with its own `uwb link` on the virtual radio. It leaves nothing behind.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$(mktemp -d) names=("uwb-$$-1" "uwb-$$-2") carriers=(2.44e9 2.46e9) nodes=()

finish() {
    for name in "${names[@]}"; do
        ip netns pids "$name" 2>/dev/null | xargs -r kill
        ip netns delete "$name" 2>/dev/null || true
    done
    wait
    rm -r "$work"
}
trap finish EXIT

# need PACKAGES TOOL...
need() {
    for tool in "${@:2}"; do
        command -v "$tool" >/dev/null || { echo "$tool is missing (Debian: $1)." >&2; exit 2; }
    done
}

# on NODE COMMAND...
on() { ip netns exec "${names[$1 - 1]}" "${@:2}"; }

# start_link NODE SNR OPTION...
start_link() {
    ip netns exec "${names[$1 - 1]}" dotnet "${UWB:-$root/src/Cli/bin/Release/net10.0/uwb.dll}" link --address "$1" "${@:3}" \
        --radio uwbsim --device "driver=uwbsim,num_recv_frames=512,num_send_frames=512,air=link-$$,snr=$2" \
        --tx-frequency "${carriers[$1 - 1]}" --rx-frequency "${carriers[2 - $1]}" >"$work/$1.txt" &
    nodes+=($!)
}

# Pings 192.0.2.2 from the first node, copies so many kilobytes to it over TCP, and prints the first node's report.
try_traffic() {
    on 1 ping -c 1 -w 60 192.0.2.2 >/dev/null
    on 1 ping -c 10 -i 0.2 -W 20 -q 192.0.2.2

    head -c "${1}000" /dev/urandom >"$work/sent"
    on 2 nc -l 192.0.2.2 5000 >"$work/received" </dev/null &
    listener=$!
    until [ -n "$(on 2 ss -Htln)" ]; do sleep 0.1; done
    start=$(date +%s%N)
    on 1 timeout 600 nc -N 192.0.2.2 5000 <"$work/sent"
    wait $listener
    cmp "$work/sent" "$work/received"
    echo "TCP carried $1 kB intact at $((8000000000 * $1 / ($(date +%s%N) - start))) kbit/s."

    kill "${nodes[@]}"
    wait "${nodes[@]}"
    grep -E '^(Link|Datagrams|Not carried|Data frames|Transmitting)' "$work/1.txt"
}

need "iproute2 iputils-ping netcat-openbsd" ip ping nc
[ -n "${UWB:-}" ] || dotnet build "$root/src/Cli" -c Release -v quiet >&2
SOAPY_SDR_PLUGIN_PATH=$("$root/tests/uwbsim/build.sh")
export SOAPY_SDR_PLUGIN_PATH SOAPY_SDR_ROOT=$work
for name in "${names[@]}"; do
    ip netns add "$name"
done
