"""What a pooled map borrowed, in plain words."""

import textwrap
from typing import Any

import numpy as np

from .._base.results import Estimate
from .._base.types import Floats, Integers
from .._distributions.laws import LAWS, LogPearsonIII
from .network import Network

# Neighbours that have less than this share of a typical site's estimate change it little.
_LITTLE = 0.15
_MOST_NAMED = 8
_WIDTH = 100
_TITLES = {"skewness": "Shape of the tail", "spread": "Spread of the years", "mean": "Mean", "slope": "Trend"}


def describe(
    network: Network,
    levels: Estimate[Floats],
    years: Integers,
    borrowed: dict[str, dict[str, float]],
    apart: tuple[Any, ...],
    is_ratio: bool,
) -> str:
    extremes = network.extremes
    counts = np.isfinite(extremes.values).sum(axis=1)
    typical = float(np.median(counts[counts > 0]))
    of = f" of {extremes.quantity}" if extremes.quantity else ""
    conditions = "" if network.trend is None else f", at {network.trend.offset(None)[1]}"
    kind = "maxima" if extremes.tail == "upper" else "minima"
    lines = [
        f"Pooled 100-year levels{of} at {len(years):,} sites{conditions}: {levels.estimate.min():.4g} to "
        f"{levels.estimate.max():.4g}, "
        f"with 95% intervals typically {np.median(levels.high - levels.low):.3g} wide",
        f"Data: annual {kind} at {np.count_nonzero(counts):,} sites, typically for {typical:g} years",
    ]
    if ungauged := np.count_nonzero(years == 0):
        lines[-1] += (
            f". {ungauged:,} site(s) have fewer than five years away from zero or only one value, and rest "
            "on their "
            "neighbours alone"
        )
    if (zeros := np.count_nonzero((extremes.values == 0).any(axis=1))) and not (extremes.values < 0).any():
        lines[-1] += f". {zeros:,} site(s) have years at zero, whose share is each site's own"
    if at_zero := np.count_nonzero(levels.estimate == 0):
        lines.append(
            f"At {at_zero:,} site(s) the level is 0: the law reaches zero or beyond, which the data never "
            "pass"
        )
    law = LAWS[network.law]
    if network.law != "gev":
        lines.append(f"Law: {law._title}, which the intervals take as true")
    if law._fixed_shape is not None:
        borrowed = {name: own for name, own in borrowed.items() if name != "skewness"}
    if law is LogPearsonIII:
        lines[-1] += ". The shape, spread and mean below are those of the base-10 logarithms"
    if network.descriptors.names:
        lines.append(f"Descriptors: {', '.join(map(str, network.descriptors.names))}")
    is_little = {name: own["worth"] / (own["worth"] + typical) < _LITTLE for name, own in borrowed.items()}
    for name, own in borrowed.items():
        is_relative = name == "spread" or (name == "mean" and is_ratio)
        differ = (
            f"{own['differ']:.0%}"
            if is_relative
            else f"{own['differ']:.2g}" + " in L-skewness" * (name == "skewness")
        )
        distance = f"{own['distance']:.3g}{network.distance_unit}"
        worth = (
            "add little"
            if is_little[name]
            else f"are worth {own['worth']:g} years, from about {distance} around"
        )
        lines.append(f"{_TITLES[name]}: the neighbours {worth}. Sites truly differ by up to about {differ}")
    if all(is_little.values()):
        lines.append("Pooling gains next to nothing here: each site's levels are nearly its own")
    named = ", ".join(map(str, apart[:_MOST_NAMED])) + ", ..." * (len(apart) > _MOST_NAMED)
    lines.append(
        f"Apart from their neighbours: {len(apart)} site(s): {named}"
        if apart
        else "No site stands apart from its neighbours"
    )
    return "\n".join(textwrap.fill(line, _WIDTH, subsequent_indent="  ") for line in lines)
