#!/usr/bin/env bash
# Builds the virtual radio into artifacts/uwbsim, installing what that needs if it is missing, and prints the folder.
# With the name of a driver (hackrf, bladerf or rtlsdr), it builds the stand-in for that driver's vendor library instead, and prints
# a folder that holds the stand-in and a link to Debian's SoapySDR module.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
out="$(cd "$here/../.." && pwd)/artifacts/uwbsim"

# Without their recommendations, which are every driver, including those that search the network.
install() {
    as_root=$([ "$(id -u)" = 0 ] || echo "sudo -n")
    { $as_root apt-get update -qq && $as_root apt-get install -y -qq --no-install-recommends "$@"; } >&2 ||
        { echo "The virtual radio needs these Debian packages, or their like: $*" >&2; exit 1; }
}

has_header() { echo "#include <$1>" | g++ -E -x c++ - >/dev/null 2>&1; }

compile() {
    mkdir -p "$out"
    [ ! -e "$out/$1" ] || [ -n "$(find "$here" -newer "$out/$1" -type f)" ] || return 0
    g++ -std=c++17 -O3 -fno-trapping-math -Wall -Wextra -Werror -shared -fPIC -pthread "${@:2}" -o "$out/$$.partial" -lSoapySDR >&2
    mv "$out/$$.partial" "$out/$1"
}

has_header SoapySDR/Version.h || install g++ libsoapysdr-dev
case "${1:-}" in
    "") compile libuwbsim.so "$here/device.cpp"; echo "$out"; exit ;;
    hackrf) header=libhackrf/hackrf.h module=libHackRFSupport.so ;;
    bladerf) header=libbladeRF.h module=libbladeRFSupport.so ;;
    rtlsdr) header=rtl-sdr.h module=librtlsdrSupport.so ;;
    *) echo "There is no stand-in for $1; use hackrf, bladerf or rtlsdr." >&2; exit 2 ;;
esac

has_header $header && compgen -G "/usr/lib/*/SoapySDR/modules0.8/$module" >/dev/null || install "soapysdr0.8-module-$1" "lib$1-dev"
module=$(compgen -G "/usr/lib/*/SoapySDR/modules0.8/$module")
library=$(readelf -d "$module" | grep -io "lib$1\.so\.[0-9]*")
out="$out/$1"
compile "$library" "-Wl,-soname,$library" "$here/standins/$1"*.cpp
ln -sf "$module" "$out/"
echo "$out"
