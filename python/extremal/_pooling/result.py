"""A pooled map."""

import dataclasses
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._base.arrays import as_floats, finite, require_all
from .._base.drawing import draw
from .._base.errors import DataError, FitError
from .._base.extras import import_extra, is_instance
from .._base.memory import require_memory
from .._base.options import fraction, sign_of
from .._base.results import Estimate, Result, argument_copy, estimate_of, frame
from .._base.showing import FilePath, write_page
from .._base.types import Axes, Data, Floats, Frame, Integers, Tail
from .._fit.positions import PlottingPositions
from .._gate.sites import Sites
from .export import as_dataset
from .network import Network, read_descriptors
from .places import Places, as_table, read_places, warn_of_far_places
from .wording import describe

if TYPE_CHECKING:
    import xarray

_STATISTICS = ("skewness", "spread", "mean", "slope")
# A site stands apart at this many standard deviations. Three statistics of a thousand like sites then give
# about one.
_APART = 3.6
_FLOATS_PER_ANSWER = 12


def _periods(given: ArrayLike, name: str) -> Floats:
    periods = finite(given, name)
    require_all(periods, periods > 1, name, "more than 1 year")
    return periods


class SiteCurves(NamedTuple):
    """What the plot of one site draws."""

    pooled: Estimate[Floats]
    own: Floats
    positions: PlottingPositions


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Pooled(Result):
    """The levels of a network or a grid, from `pool`.

    Arrays run over its sites in their order; for a grid, in C order.
    """

    sites: tuple[Any, ...]
    """Their names, or their numbers."""
    coordinates: Floats
    """In shape (sites, 2)."""
    coordinate_names: tuple[str, str]
    is_spherical: bool
    """Whether those are longitude and latitude."""
    grid_shape: tuple[int, ...]
    years: Integers
    """How many each site's own record gave. It is 0 if it has fewer than five that are not zero, or only one
    value."""
    tail: Tail
    quantity: str | None
    borrowed: dict[str, dict[str, float]]
    """For skewness, spread, mean and any slope: the years that the neighbours are "worth", the
    "distance" that they are taken from, and the standard deviation by which sites "differ" from them."""
    apart: tuple[Any, ...]
    """The sites that differ far more than that, the farthest first. They keep more of their own."""
    conditions: str | None
    """Under a trend, the covariates at which levels are given by default: those of the last year."""
    _network: Network
    _laws: _wire.PooledLaws
    _own: Floats
    _is_elsewhere: bool
    """Whether it is for other places than the network's sites."""

    _exported = ("law",)

    @property
    def law(self) -> str:
        """The name of every site's law."""
        return self._network.law

    @classmethod
    def _of(
        cls,
        network: Network,
        places: Places | None = None,
        descriptors: Floats | None = None,
        names: Data = None,
    ) -> "Pooled":
        outcome = network.pooled(places, descriptors)
        extremes = network.extremes
        total = len(outcome["distances"])
        kept = slice(0 if places is None else len(extremes.values), total)
        laws, own = (outcome[name].reshape(total, -1)[kept] for name in ("laws", "own"))
        names = extremes.names if places is None else names
        sites = tuple(range(len(laws)) if names is None else names.tolist())
        if misfits := [row - kept.start for row in outcome["misfits"] if row >= kept.start]:
            raise FitError(
                f"law={network.law!r} has no member with the pooled L-skewness of {len(misfits)} site(s), "
                f"such as {sites[misfits[0]]!r}; use law='gev'"
            )
        distances = outcome["distances"][kept]
        located = places or network.places
        return cls(
            sites,
            located.coordinates,
            located.names,
            located.is_spherical,
            extremes.shape if places is None else (len(laws),),
            np.where(np.isnan(own[:, 0]), 0, 0 if places else np.isfinite(extremes.values).sum(axis=1)),
            extremes.tail,
            extremes.quantity,
            {
                name: dict(zip(("worth", "distance", "differ"), row, strict=True))
                for name, row in zip(_STATISTICS, outcome["borrowings"], strict=False)
            },
            tuple(sites[k] for k in np.argsort(-distances)[: np.count_nonzero(distances > _APART)]),
            None if network.trend is None else network.trend.offset(None)[1],
            network,
            _wire.PooledLaws(
                laws,
                extremes.tail,
                outcome["is_ratio"],
                outcome["is_never_negative"],
                network.scales,
                *network.core_law,
            ),
            own,
            places is not None,
        )

    def _offset(self, covariates: Data) -> tuple[float, str]:
        if self._network.trend is not None:
            offset, conditions = self._network.trend.offset(covariates)
            return offset, f" at {conditions}"
        if covariates is not None:
            raise DataError(
                "covariates does not apply, since this map has no trend; pass pool a formula, such as "
                "loc='~ year'"
            )
        return 0.0, ""

    def _answer(
        self, table: Floats, arguments: Floats, are_periods: bool, offset: float, confidence_level: float
    ) -> Floats:
        """arguments has a first axis over the rows of table."""
        from scipy import special

        require_memory("so many periods or levels", _FLOATS_PER_ANSWER * arguments.size)
        critical = float(special.ndtri((1 + fraction("confidence_level", confidence_level)) / 2))
        laws = self._laws._replace(table=table)
        answers = _core.answer_pooled(
            laws,
            np.ascontiguousarray(arguments),
            are_periods,
            offset,
            critical,
            _wire.Run(workers=self._network.workers),
        )
        return answers.reshape(*arguments.shape, 3)

    def _levels(self, table: Floats, period: ArrayLike, offset: float, confidence_level: float) -> Floats:
        periods = _periods(period, "period")
        return self._answer(
            table, np.broadcast_to(periods, (len(table), *periods.shape)), True, offset, confidence_level
        )

    def _site_column(self, dimensions: int) -> Data:
        return np.fromiter(self.sites, object, len(self.sites)).reshape(-1, *[1] * dimensions)

    def return_level(
        self, period: ArrayLike, *, confidence_level: float = 0.95, covariates: Data = None
    ) -> Estimate[Floats]:
        """The level that a year's extreme passes with chance 1/period, at each site.

        Several periods add a last axis.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : DataFrame or dict, optional
            The columns of the formulas, matched to the data by dates or labels where both have them.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        offset, conditions = self._offset(covariates)
        levels = self._levels(self._laws.table, period, offset, confidence_level)
        name = f"Return level (period in years){conditions}"
        return estimate_of(
            levels,
            confidence_level,
            "pooled",
            name,
            site=self._site_column(np.ndim(period)),
            period=argument_copy(period, "period"),
        )

    def own_return_level(self, period: ArrayLike, *, covariates: Data = None) -> Floats:
        """The same from each site's own L-moments alone, or NaN.

        It is NaN where the record is too short, or no member of the law has its L-skewness. It is to
        compare with, and has no interval.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        covariates : DataFrame or dict, optional
            The columns of the formulas, matched to the data by dates or labels where both have them.

        Returns
        -------
        array
            With a first axis over the sites.
        """
        return self._levels(self._own, period, self._offset(covariates)[0], 0.95)[..., 0]

    def return_period(
        self, level: Data, *, confidence_level: float = 0.95, covariates: Data = None
    ) -> Estimate[Floats]:
        """How rare a level is at each site. It is infinite beyond the tail's endpoint.

        Parameters
        ----------
        level : float, array or labelled array
            One for all sites, or one for each, such as that of one storm. NaN gives NaN.
        confidence_level : float
            That of the interval, between 0 and 1.
        covariates : DataFrame or dict, optional
            The columns of the formulas, matched to the data by dates or labels where both have them.

        Returns
        -------
        Estimate
            Its estimate, low and high are floats, or arrays in the shape of the arguments.
        """
        offset, conditions = self._offset(covariates)
        template = None if self._is_elsewhere else self._network.extremes.template
        if is_instance(level, "pandas", "Series") or isinstance(level, dict) or hasattr(level, "dims"):
            names = import_extra("pandas").Index(self.sites) if template is None else None
            level = np.ravel(Sites([], self.grid_shape, names, template).each(level, "level"))
        given = as_floats(level, "level")
        if given.shape not in ((), (len(self.sites),), self.grid_shape) or np.isinf(given).any():
            raise DataError(
                f"level must be one finite number, or one for each of the {len(self.sites)} sites"
            )
        levels = np.broadcast_to(given.ravel(), len(self.sites)).copy()
        periods = self._answer(self._laws.table, levels, False, offset, confidence_level)
        return estimate_of(
            periods,
            confidence_level,
            "pooled",
            f"Return period in years{conditions}",
            site=self._site_column(0),
            level=levels,
        )

    @property
    def slope(self) -> Estimate[Floats] | None:
        """Under a trend, each site's slope with its 95% interval: in the data's unit, or under scaling that
        of their logarithm."""
        from scipy import special

        trend = self._network.trend
        if trend is None:
            return None
        slopes, errors = self._laws.table[:, -2:].T
        sign = 1.0 if self._network.scales else sign_of(self.tail)
        values = sign * slopes[:, None] + errors[:, None] * special.ndtri([0.5, 0.025, 0.975])
        return estimate_of(
            values,
            0.95,
            "pooled",
            f"Slope of {trend.parameter} on {trend.design.columns[1]}",
            site=self._site_column(0),
        )

    def at(self, places: Data, *, descriptors: Data = None) -> "Pooled":
        """The same map at places that have no gauge. It takes as long as pool did, so pass them all at once.

        Parameters
        ----------
        places : table
            As for pool, and in the same kind of coordinates.
        descriptors : table, optional
            Those that pool was given, for these places. By default, the columns of places with their names.

        Returns
        -------
        Pooled
            Levels and periods at every site, with what was borrowed for them.
        """
        network = self._network
        table = as_table(places, "places")
        if not len(table):
            raise DataError("places must have at least one row")
        if list(table.columns) == [0, 1]:
            table = table.set_axis(list(self.coordinate_names), axis=1)
        located = read_places(table, table.index)
        if located.is_spherical != self.is_spherical:
            raise DataError(f"places must be in {' and '.join(self.coordinate_names)}, as the network's are")
        wanted = network.descriptors.names
        if descriptors is None and not all(name in table for name in wanted):
            raise DataError(
                f"this map rests on the descriptors {wanted}; pass them for these places, with descriptors="
            )
        given = read_descriptors(table[wanted] if descriptors is None else descriptors, table, table.index)
        is_by_position = len(given.names) == len(wanted) and all(
            isinstance(name, int) for name in given.names
        )
        if not is_by_position and set(given.names) != set(wanted):
            raise DataError(f"descriptors must be {wanted}, as for pool; got {given.names}")
        values = (
            given.values if is_by_position else given.values[:, [given.names.index(name) for name in wanted]]
        )
        network.descriptors.warn_if_beyond(values, table.index)
        has_record = np.asarray(np.isfinite(network.extremes.values).any(axis=1))
        is_new = np.arange(len(has_record) + len(table)) >= len(has_record)
        points = np.vstack([network.places.in_space(), located.in_space()])
        warn_of_far_places(
            points, np.r_[has_record, np.zeros(len(table), bool)], is_new, table.index, network.distance_unit
        )
        return self._of(network, located, values, table.index)

    def site_curves(self, site: Hashable) -> SiteCurves:
        """One site's pooled levels, its own, and its extremes by their ranks. Under a trend, all are for
        conditions.

        Parameters
        ----------
        site : name or int
            One of sites.

        Returns
        -------
        SiteCurves
            The pooled levels with their intervals, the site's own levels, and its extremes by their ranks.
        """
        if not isinstance(site, Hashable) or site not in self.sites:
            raise DataError(
                f"site must be one of the map's sites, such as {self.sites[0]!r}; got {site!r:.80}"
            )
        row = self.sites.index(site)
        offset = self._offset(None)[0]
        sign = sign_of(self.tail)
        values = np.empty(0) if self._is_elsewhere else sign * self._network.extremes.values[row]
        if (trend := self._network.trend) is not None and len(values):
            change = self._laws.table[row, -2] * (offset + trend.middle - trend.design.matrix[:, 1])
            values = values * np.exp(change) if self._network.scales else values + change
        ordered = np.sort(values[~np.isnan(values)])
        periods = np.geomspace(1.05, max(500, 2 * len(ordered)), 60)
        pooled, own = (
            self._levels(table[[row]], periods, offset, 0.95)[0] for table in (self._laws.table, self._own)
        )
        ranked = (len(ordered) + 1) / np.arange(len(ordered), 0, -1)
        curve = estimate_of(pooled, 0.95, "pooled", "Return level (period in years)", period=periods)
        return SiteCurves(curve, own[:, 0], PlottingPositions(ranked, sign * ordered))

    def _variables(self, periods: Floats, covariates: Data) -> dict[str, Any]:
        levels = self.return_level(periods, covariates=covariates)
        variables = {
            "years": self.years,
            "return_level": levels.estimate,
            "return_level_low": levels.low,
            "return_level_high": levels.high,
        }
        variables["own_return_level"] = self.own_return_level(periods, covariates=covariates)
        if (slope := self.slope) is not None:
            variables |= {"slope": slope.estimate, "slope_low": slope.low, "slope_high": slope.high}
        return variables

    def to_frame(self, return_periods: ArrayLike = 100, *, covariates: Data = None) -> Frame:
        """A pandas DataFrame with a row for each site, and columns such as return_level_100_low.

        Parameters
        ----------
        return_periods : float or list, optional
            The periods whose levels are wanted.
        covariates : DataFrame or dict, optional
            The columns of the formulas, matched to the data by dates or labels where both have them.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        periods = _periods(return_periods, "return_periods").ravel()
        columns: dict[str, Any] = {
            "site": self._site_column(0),
            **dict(zip(self.coordinate_names, self.coordinates.T, strict=True)),
        }
        for name, values in self._variables(periods, covariates).items():
            if values.ndim == 1:
                columns[name] = values
            else:
                columns |= {
                    name.replace("level", f"level_{period:g}"): column
                    for period, column in zip(periods, values.T, strict=True)
                }
        return frame(columns, "site")

    def to_xarray(self, return_periods: ArrayLike = 100, *, covariates: Data = None) -> "xarray.Dataset":
        """A Dataset on the data's own grid, or along "site", which saves with to_netcdf.

        Parameters
        ----------
        return_periods : float or list, optional
            The periods whose levels are wanted.
        covariates : DataFrame or dict, optional
            The columns of the formulas, matched to the data by dates or labels where both have them.

        Returns
        -------
        Dataset
            With return_level, its limits, own_return_level, years and any slope.
        """
        periods = _periods(return_periods, "return_periods").ravel()
        arrays = self._variables(periods, covariates)
        conditions = self._offset(covariates)[1].removeprefix(" at ")
        return as_dataset(self, self._network, self._is_elsewhere, arrays, periods, conditions)

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        return describe(
            self._network, self.return_level(100), self.years, self.borrowed, self.apart, self._laws.is_ratio
        )

    def to_html(self, path: FilePath, return_periods: ArrayLike = (10, 100)) -> None:
        """Write one self-contained page, to send or to print. It needs Matplotlib.

        The page has the levels, rounded to the digits that their intervals support, the maps, the checks,
        how the data were read, the method with its references, and the call and version that made it.

        Parameters
        ----------
        path : str or Path
            A file whose name ends in .html. One that exists is replaced.
        return_periods : float or array
            Those of the tables, in years. The maps are of the longest.
        """
        periods = _periods(return_periods, "return_periods").ravel()
        if not len(periods):
            raise DataError("return_periods must hold at least one period, such as 100")
        write_page(
            "pooled", self, path, network=self._network, is_elsewhere=self._is_elsewhere, periods=periods
        )

    def plot(self, period: float = 100, *, ax: Axes = None) -> Axes:
        """Maps of the sites' own levels, of the pooled ones, and of the width of their 95% interval, on three
        axes.

        Parameters
        ----------
        period : float or array
            The return period: in years or, if the data have no rate, in blocks.
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("pooled", self, period=period, ax=ax)

    def plot_site(self, site: Hashable, *, ax: Axes = None) -> Axes:
        """One site's extremes, with its own curve and the pooled one.

        Parameters
        ----------
        site : name or int
            One of sites.
        ax : Axes or array of Axes, optional
            Where to draw, with one for each panel. By default, a new figure.

        Returns
        -------
        Axes or array of Axes
            What was drawn on. Nothing is shown until you call Matplotlib's ``show``.
        """
        return draw("pooled site", self, site=site, ax=ax)
