#!/usr/bin/python3
"""Times GNU Radio's blocks for a 2x2 channel alone, beside whole runs of `uwb loopback`.

    sudo apt install --no-install-recommends gnuradio
    tests/gnuradio/channel.py PATH/TO/uwb [ROUNDS]

The flowgraph has four fft_filter_ccc of 200 taps, and for each receive antenna mmse_resampler_cc at 30 ppm, a rotator and noise.
It runs with each of GNU Radio's two noise sources; the fast one picks from a pool of 8192 values.
Rates are medians in MS/s on each channel. The workloads take turns, so that a drift in the computer's speed meets them all.
"""
import json
import statistics
import subprocess
import sys
import time

import numpy as np
from gnuradio import analog, blocks, filter, gr

TAPS = 200
SAMPLES = 20_000_000
LOOPBACK = "loopback --clock-ppm 30 --cfo-tones 2.6 --frames 2000 --json"


def gnuradio(noise_source):
    rng = np.random.default_rng(1)

    def gaussian(count):
        return (rng.normal(size=count) + 1j * rng.normal(size=count)).tolist()

    graph = gr.top_block()
    sent = [blocks.head(gr.sizeof_gr_complex, SAMPLES) for _ in range(2)]
    for head in sent:
        graph.connect(blocks.vector_source_c(gaussian(1 << 16), repeat=True), head)
    for antenna in range(2):
        paths = blocks.add_cc()
        for port, head in enumerate(sent):
            graph.connect(head, filter.fft_filter_ccc(1, gaussian(TAPS)), (paths, port))
        noisy = blocks.add_cc()
        graph.connect(paths, filter.mmse_resampler_cc(0, 1 + 30e-6), blocks.rotator_cc(0.03), (noisy, 0))
        graph.connect(noise_source(analog.GR_GAUSSIAN, 0.1, antenna + 1), (noisy, 1))
        graph.connect(noisy, blocks.null_sink(gr.sizeof_gr_complex))
    start = time.perf_counter()
    graph.run()
    return SAMPLES / (time.perf_counter() - start) / 1e6


def loopback(uwb, channel):
    run = subprocess.run([uwb, *LOOPBACK.split(), "--channel", channel], capture_output=True, check=True)
    report = json.loads(run.stdout)
    return report["samples"] / report["seconds"] / 1e6


def main(uwb, rounds="3"):
    workloads = {
        "GNU Radio, noise_source_c": lambda: gnuradio(analog.noise_source_c),
        "GNU Radio, fastnoise_source_c": lambda: gnuradio(analog.fastnoise_source_c),
        "uwb loopback, CM1": lambda: loopback(uwb, "cm1"),
        "uwb loopback, CM4": lambda: loopback(uwb, "cm4"),
    }
    runs = [[measure() for measure in workloads.values()] for _ in range(int(rounds))]
    rates = [statistics.median(column) for column in zip(*runs)]
    for name, rate in zip(workloads, rates):
        print(f"{name:30} {rate:6.1f} MS/s {rate / rates[0]:5.1f}x {rate / rates[1]:5.1f}x")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
