"""Wavelet denoising."""

import numpy as np

WAVELETS = ("haar", "db4", "db6", "coif4", "bior6.8", "sym5", "sym8", "bior3.5")
LEVELS = 8
MAD_OF_UNIT_NOISE = 0.6745


def denoise(signal: np.ndarray, wavelet: str, shrinkage: str = "soft") -> np.ndarray:
    """Drop the details under the universal threshold (Donoho and Johnstone 1994).

    `soft` shrinkage also takes the threshold off the others, and `hard` leaves them as they are.
    """
    import pywt  # comes with the pipeline, as do the only models that need it

    levels = min(LEVELS, pywt.dwt_max_level(len(signal), wavelet))
    coarse, *details = pywt.wavedec(signal, wavelet, level=levels)
    noise = np.median(np.abs(details[-1])) / MAD_OF_UNIT_NOISE
    threshold = noise * np.sqrt(2 * np.log(len(signal)))
    if shrinkage == "hard":
        shrunk = [each * (np.abs(each) > threshold) for each in details]
    else:
        shrunk = [each - each.clip(-threshold, threshold) for each in details]
    return pywt.waverec([coarse, *shrunk], wavelet)[: len(signal)]
