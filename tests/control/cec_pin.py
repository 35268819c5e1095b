"""The CEC pin's levels, from the standard's bit timing."""
import numpy as np


def cec_pulses(message, acknowledge=0, ended=True):
    """Pairs of low and whole time in ms. acknowledge is the level of each block's last bit."""
    pulses = [(3.7, 4.5)]
    for index, byte in enumerate(message):
        bits = [*(byte >> n & 1 for n in range(7, -1, -1)), ended and index == len(message) - 1, acknowledge]
        pulses += [(0.6 if bit else 1.5, 2.4) for bit in bits]
    return pulses + [(0, 15)]


def cec_levels(pulses, rate=100e3):
    times = [time for low, whole in [(0, 10), *pulses] for time in (low, whole - low)]
    return np.repeat(np.arange(len(times)) % 2, np.rint(np.array(times) * rate / 1000).astype(int)).astype("u1")
