"""A pooled map as a page."""

import numpy as np

from .._base.errors import kept_warnings
from .._base.types import Floats
from .._distributions.laws import LAWS
from .._pooling.network import Network
from .._pooling.places import warn_of_far_places
from .._pooling.result import Pooled
from .._report.checks import Check, Checks
from .checks import alerts, checks_table
from .digits import Level
from .figures import page_style, panels, picture
from .markup import Markup, grid, joined, sentence, tag, unwrapped
from .page import ROUNDING, document, facts, origin, paper, paragraphs, references, section

# About twenty printed pages. A longer table is for a spreadsheet.
_MOST_LISTED = 1000
_MOST_NAMED = 20
# In inches. Three maps need more than the width of a page, and are shrunk to it.
_MAPS_WIDTH = 9.0
_MAPS_HEIGHT = 3.0
_SITE_HEIGHT = 3.0
_METHOD = (
    "One record says little of its own rare events, so each site borrows from its neighbours. A site's "
    "annual extremes are summed up by their mean, their spread and their skewness, measured by L-moments "
    "(Hosking and Wallis, 1997). Each of the three is moved towards what the other sites predict for that "
    "place: more where the record is short and the sites are alike, and less where they truly differ. How "
    "much to borrow, and from how far, is estimated from the data, allowing for the storms that neighbours "
    "share. A place with no record takes the prediction alone.",
    "The levels are those of the {law} distribution with these pooled statistics. The intervals allow for "
    "the error of the statistics and for true differences between sites. They take the distribution as "
    "true, and do not allow for errors of measurement. Each holds for its own site, and not for all at once.",
)


def _named(sites: list[object]) -> str:
    more = f" and {len(sites) - _MOST_NAMED:,} more" if len(sites) > _MOST_NAMED else ""
    return ", ".join(map(str, sites[:_MOST_NAMED])) + more


def _far_places(pooled: Pooled, network: Network, is_elsewhere: bool) -> list[str]:
    """The warning that pool or at gave, if any."""
    points = network.places.in_space()
    is_gauged = pooled.years > 0
    is_asked = is_gauged
    names = np.fromiter(pooled.sites, object, len(pooled.sites))
    if is_elsewhere:
        has_record = np.asarray(np.isfinite(network.extremes.values).any(axis=1))
        is_gauged = np.r_[has_record, np.zeros(len(names), bool)]
        is_asked = np.arange(len(is_gauged)) >= len(has_record)
        points = np.vstack([points, network.places._replace(coordinates=pooled.coordinates).in_space()])
    else:
        names = names[is_gauged]
    with kept_warnings() as kept:
        warn_of_far_places(points, is_gauged, is_asked, names, network.distance_unit)
    return [sentence(message) for message in kept.values()]


def _checks(pooled: Pooled, network: Network, is_elsewhere: bool) -> Checks:
    far = _far_places(pooled, network, is_elsewhere)
    made = [Check("distance", not far, " ".join(far) or "No site lies far from the gauges around it.")]
    not_made = {
        "fit": "the distribution is not tested against the records",
        "trend, step": "the records are not tested for a change over time",
    }
    if is_elsewhere:
        not_made["neighbours"] = "these places have no records to compare with their neighbours'"
        return Checks(not_made, tuple(made))
    apart = (
        f"{len(pooled.apart):,} site(s) differ from their neighbours far more than the others do, and keep "
        f"more of their own records: {_named(list(pooled.apart))}. Check their data and their places."
    )
    made.append(
        Check(
            "neighbours",
            not pooled.apart,
            apart if pooled.apart else "No site stands apart from its neighbours.",
        )
    )
    unused = [pooled.sites[k] for k in np.flatnonzero(network.extremes.has_values & (pooled.years == 0))]
    short = (
        f"{len(unused):,} site(s) have too few years or only one value, so their levels rest on their "
        f"neighbours alone: {_named(unused)}."
    )
    made.append(Check("records", not unused, short if unused else "No record is too short to be used."))
    return Checks(not_made, tuple(made))


def _with_limits(level: Level) -> str:
    estimate, low, high = level.texts()
    return joined([tag("strong", estimate), f" ({low} to {high})"])


def _overview(periods: Floats, levels: Floats) -> Markup:
    """levels is in shape (sites, periods, 3). Each cell is one site's level, with that site's interval."""
    rows = []
    for k, period in enumerate(periods):
        ranked = np.argsort(levels[:, k, 0])
        chosen = ranked[[0, len(ranked) // 2, -1]]
        rows.append([f"{period:,.10g}", *(_with_limits(Level(*levels[site, k])) for site in chosen)])
    return grid(("Return period (years)", "Lowest site", "Middle site", "Highest site"), rows)


def _sites(pooled: Pooled, periods: Floats, levels: Floats) -> Markup:
    if len(pooled.sites) > _MOST_LISTED:
        return paragraphs(
            f"The {len(pooled.sites):,} sites are too many to list here. The map's to_frame() and "
            "to_xarray() give the levels at all of them."
        )
    header = [
        "Site",
        *map(str, pooled.coordinate_names),
        "Years used",
        *(f"{t:,.10g}-year level" for t in periods),
    ]
    rows = (
        [
            str(site),
            *(f"{coordinate:.7g}" for coordinate in pooled.coordinates[k]),
            str(pooled.years[k]),
            *(_with_limits(Level(*level)) for level in levels[k]),
        ]
        for k, site in enumerate(pooled.sites)
    )
    return grid(header, rows, words=[0], kind="sites")


def _pictures(pooled: Pooled, period: float) -> list[Markup]:
    with page_style():
        maps = panels(3, _MAPS_HEIGHT, _MAPS_WIDTH)
        pooled.plot(period, ax=maps)
        caption = (
            f"Maps of the {period:,.10g}-year level. Left: from each site's own record, where it has one. "
            "Middle: pooled. Right: the width of the pooled level's 95% interval."
        )
        pictures = [picture(maps[0], caption)]
        if pooled.years.any():
            (ax,) = panels(1, _SITE_HEIGHT)
            pooled.plot_site(pooled.sites[int(np.argmax(pooled.years))], ax=ax)
            caption = "A site with the longest record. Its annual extremes are placed by their ranks."
            pictures.append(picture(ax, caption))
    return pictures


def render(pooled: Pooled, network: Network, is_elsewhere: bool, periods: Floats) -> Markup:
    estimate = pooled.return_level(periods)
    levels = np.stack([estimate.estimate, estimate.low, estimate.high], axis=-1)
    checks = _checks(pooled, network, is_elsewhere)
    is_upper = pooled.tail == "upper"
    # The summary's first line gives levels, and its last the sites apart. This page has its own of both.
    _, data, *borrowed, _ = unwrapped(pooled.summary())
    data = data.removeprefix("Data: ")
    if is_elsewhere:
        data = f"{data.partition('. ')[0]}. The levels are for other places, and rest on those sites alone"
    meaning = (
        f"The level for a period of T years has a chance of 1 in T of being "
        f"{'exceeded' if is_upper else 'undercut'} in any one year. Its 95% interval is in brackets. "
        f"{ROUNDING}"
    )
    read = {
        "Units": network.extremes.units or "Those of the data, which do not state them",
        "Records": sentence(data),
        "Places": f"By {' and '.join(map(str, pooled.coordinate_names))}, "
        + ("on the globe" if pooled.is_spherical else "on a plane"),
        "Trend": network.trend
        and "The extremes "
        + ("scale" if network.scales else "shift")
        + f" with {network.trend.design.columns[1]}, by a slope that is pooled too",
    }
    call = network.call and network.call + ".at(other_places)" * is_elsewhere
    of = f" of {pooled.quantity}" if pooled.quantity else ""
    conditions = f"The levels hold at these conditions: {pooled.conditions}." if pooled.conditions else ""
    return document(
        f"Pooled {'' if is_upper else 'low '}return levels{of}",
        section(
            f"Levels at {len(pooled.sites):,} site{'s' * (len(pooled.sites) > 1)}",
            paragraphs(conditions),
            _overview(periods, levels),
            tag("p", meaning, kind="soft"),
            joined(alerts(checks, dict(network.reading_notes))),
            *_pictures(pooled, float(periods.max())),
        ),
        section("How the data were read", facts(read)),
        section("Checks", checks_table(checks)),
        section(
            "Method",
            paragraphs(*(text.format(law=LAWS[pooled.law]._title) for text in _METHOD)),
            tag("ul", *(tag("li", sentence(line)) for line in borrowed)),
        ),
        references([paper("Hosking and Wallis (1997)")]),
        origin(call),
        section("Levels at each site", _sites(pooled, periods, levels)),
    )
