#!/usr/bin/env bash
# Builds the virtual radio into artifacts/uwbsim, installing what that needs if it is missing, and prints the folder.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
out="$(cd "$here/../.." && pwd)/artifacts/uwbsim"

if ! echo '#include <SoapySDR/Version.h>' | g++ -E -x c++ - >/dev/null 2>&1; then
    as_root=$([ "$(id -u)" = 0 ] || echo "sudo -n")
    # Without its recommendations, which are every driver, including those that search the network.
    { $as_root apt-get update -qq && $as_root apt-get install -y -qq --no-install-recommends g++ libsoapysdr-dev; } >&2 ||
        { echo "The virtual radio needs g++ and SoapySDR 0.8's headers (Debian: libsoapysdr-dev)." >&2; exit 1; }
fi

mkdir -p "$out"
if [ ! -e "$out/libuwbsim.so" ] || [ -n "$(find "$here" -newer "$out/libuwbsim.so" -type f)" ]; then
    g++ -std=c++17 -O3 -fno-trapping-math -Wall -Wextra -Werror -shared -fPIC "$here"/*.cpp -o "$out/$$.partial" -lSoapySDR >&2
    mv "$out/$$.partial" "$out/libuwbsim.so"
fi
echo "$out"
