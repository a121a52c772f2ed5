#!/usr/bin/env bash
# Runs `loopback` with the shipped B210 profile on a virtual B210 for some minutes (10 by default), and shows the memory in use.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
SOAPY_SDR_PLUGIN_PATH=$("$root/tests/uwbsim/build.sh")
SOAPY_SDR_ROOT=$(mktemp -d)
export SOAPY_SDR_PLUGIN_PATH SOAPY_SDR_ROOT
trap 'rmdir "$SOAPY_SDR_ROOT"' EXIT

frames_a_minute=10910
device=$(sed -n 's/^device = "driver=uhd\(.*\)".*/driver=uwbsim\1/p' "$root/hwconfig/usrp-b210.toml")
[ -n "${UWB:-}" ] || dotnet build "$root/src/Cli" -c Release -v quiet >&2
frames=$((${1:-10} * frames_a_minute))
dotnet "${UWB:-$root/src/Cli/bin/Release/net10.0/uwb.dll}" loopback --radio usrp-b210 --device "$device" --frames "$frames" &
for ((seconds = 0; ; seconds++)); do
    resident=$(awk '/RssAnon/ { print $2 }' "/proc/$!/status" 2>/dev/null) && [ -n "$resident" ] || break
    ((seconds % 60 != 30)) || echo "After $seconds s: $((resident / 1024)) MiB of its own"
    sleep 1
done
wait $!
