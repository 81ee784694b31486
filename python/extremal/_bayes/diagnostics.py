"""Rank-normalised split R-hat and effective sample sizes (Vehtari and others, 2021).

Each function takes the draws of one quantity, in shape (chains, draws).
"""

import functools

import numpy as np

from .._base.types import Floats


def _split(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


@functools.lru_cache(maxsize=2)
def _scores_of_half_ranks(size: int) -> Floats:
    from scipy import special

    return np.asarray(special.ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4)))


def _normal_scores(draws: Floats) -> Floats:
    """Of the pooled ranks, with ties at their mean rank."""
    order = np.argsort(draws, axis=None)
    starts = np.flatnonzero(np.diff(draws.ravel()[order], prepend=np.nan))
    ends = np.append(starts[1:], draws.size)
    scores = np.empty(draws.size)
    scores[order] = np.repeat(_scores_of_half_ranks(draws.size)[starts + ends - 1], ends - starts)
    return scores.reshape(draws.shape)


def _variances(chains: Floats) -> tuple[float, float]:
    """Within chains, and overall."""
    within = float(chains.var(axis=1, ddof=1).mean())
    length = chains.shape[1]
    return within, within * (length - 1) / length + float(chains.mean(axis=1).var(ddof=1))


def _rhat(chains: Floats) -> float:
    within, overall = _variances(chains)
    return float(np.sqrt(overall / within)) if within else np.inf


def _effective_size(chains: Floats) -> float:
    """By Geyer's initial monotone sequence."""
    from scipy import fft

    length = chains.shape[1]
    (within, overall) = _variances(chains)
    if not within:
        return 1.0
    padded = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft(chains - chains.mean(axis=1, keepdims=True), padded)
    covariance = fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=0), padded)[:length] / length
    correlation = 1 - (within - covariance) / overall
    correlation[0] = 1
    pairs = correlation[: (length - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    last = int(np.argmax(np.append(pairs[:-1] <= 0, True)))
    time = 2 * np.minimum.accumulate(pairs[:last]).sum() - 1 + max(correlation[2 * last], 0)
    return float(chains.size / max(time, 1 / np.log10(chains.size)))


def diagnose(draws: Floats) -> tuple[float, float, float]:
    """R-hat, and the bulk and tail effective sample sizes."""
    chains = _split(draws)
    low, median, high = np.quantile(draws, [0.05, 0.5, 0.95])
    scores = _normal_scores(chains)
    rhat = max(_rhat(scores), _rhat(_normal_scores(np.abs(chains - median))))
    return (
        rhat,
        _effective_size(scores),
        min(_effective_size((chains <= end).astype(np.float64)) for end in (low, high)),
    )
