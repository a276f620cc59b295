"""How office days move deaths from the day that they occur to the day that they are registered."""

import numpy as np

from twmort.methods.arrays import Flags, Floats

# The best fit to the nation's registrations of 2008-2012, where its effect then has a power of 0.99.
DAILY_SHARE = 0.4


def registered(is_open: Flags, share: float = DAILY_SHARE) -> Floats:
    """The days' worth of deaths registered on each day, if deaths occur evenly.

    Deaths queue, and each office day registers a share of the queue. So a holiday at a month's end
    moves deaths into the next month, one in its middle moves none, and none is lost. The queue
    starts empty: begin some weeks early.
    """
    done, waiting = np.zeros(len(is_open)), 0.0
    for day, opens in enumerate(is_open.tolist()):
        waiting += 1
        if opens:
            done[day] = share * waiting
            waiting *= 1 - share
    return done
