#!/usr/bin/env bash
# Pings and copies a file over TCP between two network namespaces, through `uwb link --tun` on the virtual radio.
# It needs root. The arguments are the SNR in dB and the kilobytes to copy.
set -euo pipefail
source "$(dirname "$0")/namespaces.sh"

for node in 1 2; do
    on $node ip tuntap add dev uwb0 mode tun
    on $node ip address add "192.0.2.$node/24" dev uwb0
    on $node ip link set uwb0 up
    start_link $node "${1:-20}" --tun uwb0
done

try_traffic "${2:-1000}"
