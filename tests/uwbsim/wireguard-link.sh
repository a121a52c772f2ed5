#!/usr/bin/env bash
# As tun-link.sh, but through WireGuard over the link's --udp-in and --udp-out.
set -euo pipefail
source "$(dirname "$0")/namespaces.sh"
need "wireguard-go wireguard-tools" wg

# Debian 12 installs wireguard-go as wireguard.
wireguard=$(command -v wireguard-go || command -v wireguard) || need wireguard-go wireguard-go

for node in 1 2; do
    (umask 077 && wg genkey >"$work/$node.key")
done

for node in 1 2; do
    peer=$((3 - node)) interface="wg$$-$node"
    on $node ip link set lo up
    WG_I_PREFER_BUGGY_USERSPACE_TO_POLISHED_KMOD=1 on $node "$wireguard" "$interface" >/dev/null 2>&1
    on $node wg set "$interface" listen-port 51820 private-key "$work/$node.key" \
        peer "$(wg pubkey <"$work/$peer.key")" allowed-ips "192.0.2.$peer/32" endpoint 127.0.0.1:5000
    on $node ip address add "192.0.2.$node/24" dev "$interface"
    on $node ip link set "$interface" up
    start_link $node "${1:-20}" --udp-in 127.0.0.1:5000 --udp-out 127.0.0.1:51820 --queue 131072
done

until [ -n "$(on 1 ss -Huln sport 5000)" ]; do sleep 0.1; done
try_traffic "${2:-1000}"
