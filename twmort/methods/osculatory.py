"""Two classical formulas with fixed weights: Beers' split of groups and Greville's moving average."""

import numpy as np

from twmort.methods.arrays import Floats

# Beers' (1945) ordinary weights on five groups: for each age of the first, the second, and a middle one.
_PANELS = np.array(
    [
        [0.3333, -0.1636, -0.0210, 0.0796, -0.0283],
        [0.2595, -0.0780, 0.0130, 0.0100, -0.0045],
        [0.1924, 0.0064, 0.0184, -0.0256, 0.0084],
        [0.1329, 0.0844, 0.0054, -0.0356, 0.0129],
        [0.0819, 0.1508, -0.0158, -0.0284, 0.0115],
        [0.0404, 0.2000, -0.0344, -0.0128, 0.0068],
        [0.0093, 0.2268, -0.0402, 0.0028, 0.0013],
        [-0.0108, 0.2272, -0.0248, 0.0112, -0.0028],
        [-0.0198, 0.1992, 0.0172, 0.0072, -0.0038],
        [-0.0191, 0.1468, 0.0822, -0.0084, -0.0015],
        [-0.0117, 0.0804, 0.1570, -0.0284, 0.0027],
        [-0.0020, 0.0160, 0.2200, -0.0400, 0.0060],
        [0.0050, -0.0280, 0.2460, -0.0280, 0.0050],
        [0.0060, -0.0400, 0.2200, 0.0160, -0.0020],
        [0.0027, -0.0284, 0.1570, 0.0804, -0.0117],
    ]
)
# Greville's nine-term cubic moving average, and his rule for extending a series at its ends.
_GREVILLE = np.array([-99, -24, 288, 648, 805, 648, 288, -24, -99]) / 2431
_EXTENSION = np.array([1.352613, 0.114696, -0.287231, -0.180078])


def beers(means: Floats) -> Floats:
    """Values at single ages from the means of five or more five-year groups, which they keep."""
    groups = means.shape[-1]
    weights = np.zeros((5 * groups, groups))
    weights[:10, :5], weights[-10:, -5:] = _PANELS[:10], _PANELS[9::-1, ::-1]
    for group in range(2, groups - 2):
        weights[5 * group : 5 * group + 5, group - 2 : group + 3] = _PANELS[10:]
    return 5 * np.vecdot(means[..., None, :], weights)


def greville(values: Floats) -> Floats:
    """The moving average, which leaves a cubic as it is except within four ages of an end."""
    for _ in range(4):
        ends = (
            np.vecdot(each[..., :4], _EXTENSION)[..., None] for each in (values, values[..., ::-1])
        )
        values = np.concatenate([next(ends), values, next(ends)], axis=-1)
    windows = np.lib.stride_tricks.sliding_window_view(values, _GREVILLE.size, axis=-1)
    return np.asarray(np.vecdot(windows, _GREVILLE))
