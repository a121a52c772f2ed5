"""Draws throughput.png beside this file, and prints its points. It needs uwb on the PATH, NumPy and Matplotlib."""

import json
import math
import pathlib
import subprocess
import tempfile

import matplotlib.pyplot as plt
import numpy as np

LOSS = 0.08
DATA_TONES = 100
SLOTS_PER_MICROSECOND = 3.2
# The energy of a slot's 165 samples is gathered onto 122 tones.
TONE_GAIN = 165 / 122


def ldpc(modulation, *rates):
    return [f"--fec ldpc --modulation {modulation} --code-rate {rate}" for rate in rates]


ALL_RATES = ("1/2", "2/3", "3/4", "5/6")
PSK = ldpc("bpsk", "1/2") + ldpc("qpsk", *ALL_RATES)

# Each curve's scheme, an SNR below its first point, and its modes from the slowest.
CURVES = {
    "blast, LDPC": ("blast", 1, ldpc("qpsk", *ALL_RATES) + ldpc("16qam", *ALL_RATES)),
    "stfc, LDPC": ("stfc", -5, PSK + ldpc("16qam", *ALL_RATES)),
    "dstfc, LDPC": ("dstfc", -1, PSK + ldpc("8psk", *ALL_RATES[1:])),
    "dstfc, iterative": ("dstfc", -1.5, [f"--decoder iterative --modulation qpsk --code-rate {rate}" for rate in ("1/2", "5/8", "3/4")]),
    "dstfc, the standard's rates": ("dstfc", -3.5, [f"--rate {rate}" for rate in (53.3, 106.7, 200, 320, 400, 480)]),
}


def uwb(arguments, folder=None):
    run = subprocess.run(["uwb", *arguments.split(), "--json"], cwd=folder, capture_output=True, check=True)
    return json.loads(run.stdout)


def threshold(options, start_db):
    """The SNR at which a mode loses LOSS of its frames, and its nominal rate."""
    while True:
        sweep = uwb(f"sweep {options} --receiver full --snr {start_db}:0.5:{start_db + 1.5} --errors 40 --max-frames 400")
        for below, above in zip(sweep["points"], sweep["points"][1:]):
            if below["per"] >= LOSS > above["per"]:
                share = math.log(below["per"] / LOSS) / math.log(below["per"] / max(above["per"], 1e-3))
                return below["snr_db"] + 0.5 * share, sweep["rate_mbps"]
        start_db += 1.5 if sweep["points"][0]["per"] >= LOSS else -1.5


def outage_capacity(snrs_db):
    """The Mbit/s on the data tones that all but LOSS of the channels could carry, with equal power on the antennas."""
    with tempfile.TemporaryDirectory() as folder:
        uwb("tx --to sent --scheme stfc --frames 500 --length 1", folder)
        uwb("channel sent heard --snr 50", folder)
        uwb("rx --from heard --export frames.npz", folder)
        gains = np.load(f"{folder}/frames.npz")["channel"][:, :, :, :2]
    gains = gains / np.sqrt(np.mean(abs(gains) ** 2))
    modes = np.linalg.svd(np.moveaxis(gains, -1, 2), compute_uv=False) ** 2
    for snr_db in snrs_db:
        snr_per_antenna = 10 ** (snr_db / 10) * TONE_GAIN / 2
        bits_per_tone = np.log2(1 + snr_per_antenna * modes).sum(axis=-1).mean(axis=(1, 2))
        yield np.quantile(bits_per_tone, LOSS) * DATA_TONES * SLOTS_PER_MICROSECOND


figure, axes = plt.subplots(figsize=(8, 5), layout="constrained")
snrs_db = np.arange(-6, 23)
axes.plot(snrs_db, list(outage_capacity(snrs_db)), "k--", label="8% outage capacity, 2×2")
for name, (scheme, start_db, modes) in CURVES.items():
    points = []
    for mode in modes:
        snr_db, mbps = threshold(f"--scheme {scheme} {mode}", start_db)
        print(f"{name}: {mbps} Mbit/s at {snr_db:.1f} dB", flush=True)
        points.append((snr_db, mbps))
        start_db = math.floor(2 * snr_db + 1) / 2
    axes.plot(*zip(*points), "o-", markersize=4, label=name)

axes.set(xlabel="SNR at each antenna, dB", ylabel="Mbit/s during the payload", xlim=(-6, 22), ylim=(0, 2400))
axes.grid(alpha=0.3)
axes.legend()
figure.savefig(pathlib.Path(__file__).with_suffix(".png"), dpi=100)
