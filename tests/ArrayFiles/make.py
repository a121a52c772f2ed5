"""Writes the files beside this script with NumPy and SciPy. The tests recompute their values from the same formulas."""
import os
import zipfile
from unittest import mock

import numpy as np
import scipy.io
import scipy.sparse

os.chdir(os.path.dirname(os.path.abspath(__file__)))

d, r, t, k = np.indices((3, 2, 2, 5))
taps = (1 + d + 2 * r + 3 * t) * 0.5**k * np.exp(1j * (d + 2 * r + 3 * t + 1) * k * 0.3)
single = taps.astype(np.complex64)
np.save("channel-c64.npy", single)
np.save("channel-c128-fortran.npy", np.asfortranarray(taps))
np.savez("channel.npz", taps=taps, rate_hz=528e6)
np.savez_compressed("channel-compressed.npz", taps=taps, rate_hz=528e6)
scipy.io.savemat("channel-v5.mat", {"taps": taps, "rate_hz": 528e6})
scipy.io.savemat("channel-v7-single.mat", {"taps": single, "rate_hz": 528e6}, do_compression=True)

# With the threshold at zero, a small archive has all the zip64 records of a large one.
with mock.patch.object(zipfile, "ZIP64_LIMIT", 0):
    np.savez("channel-zip64.npz", taps=single, rate_hz=528e6)

for version in (2, 3):
    with open(f"channel-version{version}.npy", "wb") as file:
        np.lib.format.write_array(file, single.astype(">c8"), version=(version, 0))

# Each variable is named by its dtype. Signed types hold -2 to 3, unsigned ones their largest value less 0 to 5.
ramp = np.arange(6).reshape(2, 3)


def typed(codes, order):
    def values(code):
        if code[0] == "u":
            return np.iinfo(code).max - ramp.astype(code)
        return ramp - 2

    return {code: values(code).astype(order + code) for code in codes.split()}


integers = "i1 i2 i4 i8 u1 u2 u4 u8"
np.savez_compressed("integers-little.npz", **typed(integers, "<"))
np.savez_compressed("integers-big.npz", **typed(integers, ">"))
np.savez_compressed("floats-little.npz", **typed("f2 f4 f8 c8 c16 b1", "<"))
np.savez_compressed("floats-big.npz", **typed("f2 f4 f8 c8 c16 b1", ">"))
scipy.io.savemat("types.mat", typed(integers + " f4 f8 c8 c16 b1", "<"))

objects = np.array([1, "a"], dtype=object)
records = np.zeros(2, dtype=[("re", "f4"), ("im", "f4")])
np.save("object.npy", objects)
np.save("structured.npy", records)
np.savez("mixed.npz", note="hall", objects=objects, records=records, h=ramp, fs=2.5)
mixed = {"note": "hall", "cells": objects, "record": {"a": 1}, "sparse": scipy.sparse.eye(2).tocsc(), "h": ramp, "fs": 2.5}
scipy.io.savemat("mixed.mat", mixed)
scipy.io.savemat("mixed-compressed.mat", mixed, do_compression=True)
scipy.io.savemat("level4.mat", {"h": ramp * 1.0}, format="4")

# What the writer must match byte for byte.
cube = np.arange(24).reshape(2, 3, 4)
written = {
    "points": (cube - 0.5j * cube).astype(np.complex64),
    "llr": cube.astype(np.float32),
    "start": np.array([5, 1 << 40], dtype=np.int64),
    "count": ramp.astype(np.int32),
    "data": ramp.astype(np.uint8),
    "ok": ramp % 2 == 1,
    "rate_hz": 528e6,
    "none": np.zeros((0, 3), dtype=np.float32),
}
np.savez_compressed("written.npz", **written, scheme=np.array(["stfc", "\u00b5s"], dtype="U6"), note="hall")
scipy.io.savemat("written.mat", written, oned_as="column")
