#!/usr/bin/env bash
# Publishes the command for linux-arm64 and win-x64, and tries each on this x86-64 Linux computer, under qemu-user and Wine:
# the stored recordings, a file transfer and a plot. Name one of the two to try it alone.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree=b;mshtml="
trap 'wineserver -k 2>/dev/null || true; rm -rf "$work"' EXIT
cd "$work"

if ! { command -v qemu-aarch64 && command -v wine && [ -e /usr/aarch64-linux-gnu/lib/libstdc++.so.6 ]; } >/dev/null; then
    as_root=$([ "$(id -u)" = 0 ] || echo "sudo -n")
    $as_root apt-get update -qq
    $as_root apt-get install -y -qq --no-install-recommends qemu-user libc6-arm64-cross libstdc++6-arm64-cross wine wine64 >/dev/null
fi

uwb() {
    case $platform in
        linux-arm64) DOTNET_EnableWriteXorExecute=0 qemu-aarch64 -L /usr/aarch64-linux-gnu "$work/$platform/uwb" "$@" ;;
        win-x64) wine "$work/$platform/uwb.exe" "$@" ;;
    esac </dev/null 2>>log.txt | tr -d '\r'
}

expect() {
    grep -q "$2" <<<"$3" && return
    echo "$platform: $1 failed: $3" >&2
    tail log.txt >&2
    exit 1
}

cp "$root"/tests/Recordings/* "$root/tests/SweepFiles/0.1.0.csv" .
# An emulated command takes long to start, so the recordings with so many channels are joined.
cat {siso,dsiso,fdiff}.sigmf-data >1.cs8
cat {stfc,dstfc,sfbc,cdd,blast}.sigmf-data >2.cs8
cat {ostfc4,dostfc4,qostfc4,rqostfc4}.sigmf-data >4.cs8
head -c 20000 /dev/urandom >original.bin

for platform in ${1:-linux-arm64 win-x64}; do
    dotnet publish "$root/src/Cli" -c Release -r "$platform" --self-contained -p:RunAnalyzers=false -o "$platform" -v quiet --nologo
    rm -f sent.* copy.bin plot.png
    for joined in 1:3 2:5 4:4; do
        channels=${joined%:*}
        expect "reading $channels channels" "\"frames_ok\": ${joined#*:}," "$(uwb rx --from $channels.cs8 --channels $channels --tfc 5 --json)"
    done
    expect "the hopping recording" '"frames_ok": [1-9]' "$(uwb rx --from hopping.sigmf-meta --json)"
    expect "the stored transfer" '"verified": true' "$(uwb rx --from transfer-2.sigmf-meta --output copy.bin --json)"

    uwb tx --input original.bin --to sent --tfc 5 --fec ldpc >/dev/null
    expect "a file transfer" '"verified": true' "$(uwb rx --from sent --output copy.bin --json)"
    cmp original.bin copy.bin

    expect "a plot" '"plot"' "$(uwb plot 0.1.0.csv --out plot.png --json)"
    expect "the plot's file" PNG "$(head -c 4 plot.png | tail -c 3)"
    echo "$platform: the stored recordings, a file transfer and a plot passed"
done
