"""The posterior of a level by a dense integral, which shares no code and no coordinates with the core's."""

import numpy as np
from scipy import optimize, special

SHAPES = np.linspace(-0.9975, 2.5, 700)[:, None]
SCALES = 160


def nodes_of(values, prior, *, shares=None, years=None):
    """Their weights, and a function that gives, for a level, each one's Gamma(n) variable over its rate of
    passing it.

    With years, the values are excesses, and otherwise maxima.

    The grid is over the shape, and over the distance from the values to the endpoint, which is a log scale at
    the end of the data nearest to it. The rate at that end has a gamma law, which is integrated exactly.
    """
    n = len(values)
    lowest = 0 if years else values.min()
    anchor = np.where(SHAPES < 0, values.max(), lowest)

    # Each shape has the prior's weight over its own stretch, since a density may be infinite at an edge.
    half = (SHAPES[1] - SHAPES[0]) / 2
    with np.errstate(divide="ignore"):
        log_prior = np.log(prior.cdf(SHAPES + half) - prior.cdf(SHAPES - half))

    def on_grid(log_scales):
        scales = np.exp(log_scales)
        log_density = np.zeros_like(scales)
        exposure = np.zeros_like(scales)
        for x, share in zip(values, np.ones(n) if shares is None else shares, strict=True):
            reduced = np.log1p(SHAPES * (x - anchor) / scales) / SHAPES
            log_density -= log_scales + (1 + SHAPES) * reduced
            exposure += share * np.exp(-reduced)
        if years:
            at_threshold = scales + SHAPES * (lowest - anchor)
            exposure = years * (at_threshold / scales) ** (-1 / SHAPES)
        # A prior that is flat in the location and the log scale, or in the log scale at the threshold.
        jacobian = log_scales - (np.log(at_threshold) if years else 0)
        return log_density - n * np.log(exposure) + jacobian + log_prior, scales, exposure

    with np.errstate(all="ignore"):
        wide = np.log(np.ptp(values)) + np.linspace(-22, 3, 120) + 0 * SHAPES
        rough = np.nan_to_num(on_grid(wide)[0], nan=-np.inf)
        counts = rough > rough.max(axis=1, keepdims=True) - 16
        ends = (
            np.where(counts, wide, np.inf).min(axis=1) - 0.3,
            np.where(counts, wide, -np.inf).max(axis=1) + 0.3,
        )
        log_density, scales, exposure = on_grid(
            np.linspace(*np.nan_to_num(ends, posinf=0, neginf=1), SCALES).T
        )
        weights = np.nan_to_num(np.exp(log_density - np.nanmax(log_density)) * (ends[1] - ends[0])[:, None])
    kept = weights > 1e-7 * weights.max()
    shapes, anchors = (np.broadcast_to(part, kept.shape)[kept] for part in (SHAPES, anchor))
    weights, scales, exposure = weights[kept] / weights[kept].sum(), scales[kept], exposure[kept]

    def rarity(level):
        with np.errstate(all="ignore"):
            return exposure * np.maximum(1 + shapes * (level - anchors) / scales, 0) ** (1 / shapes)

    return weights, rarity


def predictive_chance(level, values, prior, **options):
    """The chance that a year passes the level, on average over the posterior."""
    weights, rarity = nodes_of(values, prior, **options)
    with np.errstate(divide="ignore"):
        return weights @ -np.expm1(-len(values) * np.log1p(1 / rarity(level)))


def limits_of(values, periods, prior, *, wet_shares=(1,), **options):
    """Rows of the median and the 95% limits. wet_shares are equally likely chances that a year has a
    value."""
    weights, rarity = nodes_of(values, prior, **options)

    def below(level, period):
        rates = -np.log1p(-1 / period / np.array(wet_shares))
        return np.mean(weights @ special.gammainc(len(values), np.outer(rarity(level), rates)))

    def quantile(period, chance):
        def excess(place):
            return below(np.median(values) + np.std(values) * np.sinh(place), period) - chance

        return np.median(values) + np.std(values) * np.sinh(optimize.brentq(excess, -5, 25, xtol=1e-4))

    return np.array([[quantile(period, chance) for chance in (0.5, 0.025, 0.975)] for period in periods])
