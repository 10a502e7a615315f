"""The input motion for site curves when the user gives none."""

import numpy as np

from yure.motion.record import Wave

_DT_S, _SAMPLES, _SEED = 0.01, 1536, 1978
_SOURCE_CORNER_HZ, _KAPPA_S = 0.35, 0.05


def synthetic_bedrock_motion() -> Wave:
    """A seeded stand-in for a rock record of a nearby M 6.5 to 7 earthquake, with a peak of 100 gal.

    Noise under a build-up, hold and decay envelope is given a smooth omega-squared spectrum, so that no
    site's period meets a chance peak or hole.
    """
    time_s = np.arange(_SAMPLES) * _DT_S
    frequency_hz = np.fft.rfftfreq(_SAMPLES, _DT_S)
    envelope = np.minimum(time_s / 2, 1) ** 2 * np.exp(-0.45 * np.maximum(time_s - 7, 0))
    amplitude = frequency_hz**2 / (_SOURCE_CORNER_HZ**2 + frequency_hz**2)
    amplitude *= np.exp(-np.pi * _KAPPA_S * frequency_hz)
    phase = 2 * np.pi * np.random.default_rng(_SEED).random(len(frequency_hz))
    for _ in range(3):
        shaped = envelope * np.fft.irfft(amplitude * np.exp(1j * phase))
        phase = np.angle(np.fft.rfft(shaped))
    return Wave(shaped - shaped.mean(), _DT_S, "synthetic bedrock motion", synthetic=True).scaled_to(100.0)
