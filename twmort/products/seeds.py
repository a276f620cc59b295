"""Random draws that depend on a partition's key alone."""

import zlib

import numpy as np


def seeded(*key: object) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(str(part).encode()) for part in key])
