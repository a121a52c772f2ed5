#!/usr/bin/env bash
# Sends and receives two channels at 30.72 MS/s through the virtual radio for some minutes (10 by default), and shows the memory in use.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
SOAPY_SDR_PLUGIN_PATH=$("$root/tests/uwbsim/build.sh")
SOAPY_SDR_ROOT=$(mktemp -d)
export SOAPY_SDR_PLUGIN_PATH SOAPY_SDR_ROOT
trap 'rmdir "$SOAPY_SDR_ROOT"' EXIT

frames_a_minute=43700
dotnet build "$root/src/Cli" -c Release -v quiet >&2
dotnet "$root/src/Cli/bin/Release/net10.0/uwb.dll" loopback --radio uwbsim --sample-rate 30.72e6 --frames $((${1:-10} * frames_a_minute)) &
for ((seconds = 0; ; seconds++)); do
    resident=$(awk '/VmRSS/ { print $2 }' "/proc/$!/status" 2>/dev/null) && [ -n "$resident" ] || break
    ((seconds % 60 != 30)) || echo "After $seconds s: $((resident / 1024)) MiB"
    sleep 1
done
wait $!
