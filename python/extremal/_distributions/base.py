"""What all frozen distributions share."""

import dataclasses
import math
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._base.arrays import as_floats, finite, require_all
from .._base.errors import DataError
from .._base.memory import require_memory
from .._base.options import require_int, sign_of
from .._base.results import scalar_or_array
from .._base.running import generator
from .._base.types import Data, Family, FloatOrArray, Floats, Rng, Tail

Size = int | tuple[int, ...] | None
_Self = TypeVar("_Self", bound="LimitLaw")

# The exponentials, their sums and logarithms, and the result.
_COPIES_OF_DRAWS = 4
_MIRRORED = {"cdf": "sf", "sf": "cdf", "logcdf": "logsf", "logsf": "logcdf", "ppf": "isf", "isf": "ppf"}


def evaluate(law: Family | _wire.Law, function: str, *arguments: ArrayLike) -> Floats:
    """One of the core's functions of (x, loc, scale, shape), broadcast. A Law takes h as well."""
    arrays = [np.asarray(argument, dtype=np.float64) for argument in arguments]
    shape = common_shape(*arrays)
    require_memory("the result", math.prod(shape))
    out = np.empty(shape)
    flat = [array if array.size == 1 else np.broadcast_to(array, shape) for array in arrays]
    vectors = [np.require(array, requirements=("C", "A")).reshape(-1) for array in flat]
    if isinstance(law, str):
        _core.evaluate(law, function, vectors, out.reshape(-1))
    else:
        _core.evaluate_law(law, function, vectors, out.reshape(-1))
    return out


def common_shape(*arrays: ArrayLike) -> tuple[int, ...]:
    shapes = [np.shape(array) for array in arrays]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError as error:
        raise DataError(f"shapes {', '.join(map(str, shapes))} do not broadcast together") from error


def named_shape(**arrays: ArrayLike) -> tuple[int, ...]:
    """Like common_shape, with an error that names the arguments."""
    try:
        return common_shape(*arrays.values())
    except DataError:
        shapes = ", ".join(f"{name} {np.shape(array)}" for name, array in arrays.items())
        raise DataError(f"the shapes of {shapes} do not broadcast together") from None


def checked_parameters(loc: ArrayLike, scale: ArrayLike, shape: ArrayLike) -> dict[str, Any]:
    """Private, read-only copies."""
    arrays = {
        name: finite(value, name).copy() for name, value in (("loc", loc), ("scale", scale), ("shape", shape))
    }
    require_all(arrays["scale"], arrays["scale"] > 0, "scale", "positive")
    named_shape(**arrays)
    for array in arrays.values():
        array.flags.writeable = False
    return {name: scalar_or_array(array) for name, array in arrays.items()}


def frozen_arguments(frozen: Data, shapes: tuple[str, ...]) -> dict[str, Any]:
    """Those of a frozen scipy.stats distribution by name, however they were passed."""
    positional = dict(zip((*shapes, "loc", "scale"), frozen.args, strict=False))
    return {"loc": 0.0, "scale": 1.0, **positional, **frozen.kwds}


def exponentials(size: Size, parameters: tuple[Any, ...], rng: Rng, trailing: tuple[int, ...] = ()) -> Floats:
    """Standard exponential draws, one (or an array of shape trailing) for each requested value."""
    shape = common_shape(*parameters)
    ranks = f" with r={trailing[0]}" if trailing else ""
    if size is None:
        require_memory(f"one draw{ranks}", _COPIES_OF_DRAWS * math.prod(shape + trailing))
    else:
        requested = tuple(
            require_int("size", length, 0)
            for length in (size if isinstance(size, (tuple, list)) else (size,))
        )
        require_memory(f"size={size}{ranks}", _COPIES_OF_DRAWS * math.prod(requested + trailing))
        if common_shape(np.broadcast_to(0, requested), *parameters) != requested:
            raise DataError(f"size={size} does not hold parameters of shape {shape}")
        shape = requested
    return generator(rng).standard_exponential(shape + trailing)


@dataclasses.dataclass(frozen=True, eq=False)
class Distribution:
    """A frozen distribution whose parameters and arguments broadcast."""

    loc: FloatOrArray = 0.0
    scale: FloatOrArray = 1.0
    shape: FloatOrArray = 0.0
    tail: Tail = dataclasses.field(default="upper", kw_only=True)

    _family: ClassVar[Family]

    def __post_init__(self) -> None:
        sign_of(self.tail)
        vars(self).update(checked_parameters(self.loc, self.scale, self.shape))

    @property
    def _sign(self) -> float:
        return sign_of(self.tail)

    @property
    def _parameters(self) -> tuple[FloatOrArray, ...]:
        """Those of the law of sign × X."""
        return self._sign * self.loc, self.scale, self.shape

    def _upper(self, function: str, x: ArrayLike) -> Floats:
        """A function of the law of sign × X, whose extremes are its large values."""
        return evaluate(self._family, function, x, *self._parameters)

    def _at_value(self, function: str, x: ArrayLike) -> FloatOrArray:
        values = as_floats(x, "x")
        if self.tail == "lower":
            function = _MIRRORED.get(function, function)
            values = -values
        return scalar_or_array(self._upper(function, values))

    def _at_probability(self, function: str, q: ArrayLike) -> FloatOrArray:
        values = as_floats(q, "q")
        if values.size and (np.fmin.reduce(values, None) < 0 or np.fmax.reduce(values, None) > 1):
            require_all(values, ~((values < 0) | (values > 1)), "q", "a probability between 0 and 1")
        if self.tail == "lower":
            return -scalar_or_array(self._upper(_MIRRORED[function], values))
        return scalar_or_array(self._upper(function, values))

    def pdf(self, x: ArrayLike) -> FloatOrArray:
        """The density.

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return self._at_value("pdf", x)

    def logpdf(self, x: ArrayLike) -> FloatOrArray:
        """The log density.

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return self._at_value("logpdf", x)

    def cdf(self, x: ArrayLike) -> FloatOrArray:
        """P(X <= x).

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return self._at_value("cdf", x)

    def logcdf(self, x: ArrayLike) -> FloatOrArray:
        """log P(X <= x).

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return self._at_value("logcdf", x)

    def sf(self, x: ArrayLike) -> FloatOrArray:
        """P(X > x), accurate where the CDF rounds to 1.

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return self._at_value("sf", x)

    def logsf(self, x: ArrayLike) -> FloatOrArray:
        """log P(X > x).

        Parameters
        ----------
        x : float or array
            Levels. They broadcast against the parameters.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return self._at_value("logsf", x)

    def ppf(self, q: ArrayLike) -> FloatOrArray:
        """The inverse of cdf.

        Parameters
        ----------
        q : float or array
            Probabilities.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return self._at_probability("ppf", q)

    def isf(self, q: ArrayLike) -> FloatOrArray:
        """The inverse of sf.

        Parameters
        ----------
        q : float or array
            Probabilities.

        Returns
        -------
        float or ndarray
            In the shape of the arguments.
        """
        return self._at_probability("isf", q)

    def support(self) -> tuple[FloatOrArray, FloatOrArray]:
        """The lower and upper endpoints, which may be infinite.

        Returns
        -------
        tuple
            The two endpoints.
        """
        return self.ppf(0.0), self.ppf(1.0)

    def rvs(self, size: Size = None, *, rng: Rng = None) -> FloatOrArray:
        """Random draws.

        Parameters
        ----------
        size : int or tuple, optional
            The shape of the sample. By default, that of the parameters.
        rng : int or Generator, optional
            The seed: anything that ``numpy.random.default_rng`` takes.

        Returns
        -------
        float or ndarray
            The draws.
        """
        draws = exponentials(size, self._parameters, rng)
        return self._sign * scalar_or_array(self._upper("level", self._reduced_of_exponentials(draws)))

    def _reduced_of_exponentials(self, draws: Floats) -> Floats:
        return draws


class LimitLaw(Distribution):
    """The GEV or the GPD, which have moments in closed form and a twin in SciPy."""

    _scipy_name: ClassVar[str]
    _scipy_sign: ClassVar[float]

    def _standard_moments(self) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def mean(self) -> FloatOrArray:
        """The mean: infinite for shape >= 1.

        Returns
        -------
        float or ndarray
            In the shape of the parameters.
        """
        return scalar_or_array(np.asarray(self.loc + self._sign * self.scale * self._standard_moments()[0]))

    def var(self) -> FloatOrArray:
        """The variance: infinite for shape >= 1/2.

        Returns
        -------
        float or ndarray
            In the shape of the parameters.
        """
        return scalar_or_array(np.asarray(0 * self.loc + np.square(self.scale) * self._standard_moments()[1]))

    def to_scipy(self) -> Data:
        """The same law as a frozen scipy.stats distribution.

        Returns
        -------
        frozen scipy.stats distribution
            With SciPy's own sign of the shape.
        """
        from scipy import stats

        if self.tail == "lower":
            raise DataError(
                "SciPy has no lower-tail form of this distribution; convert that of the negated values"
            )
        return getattr(stats, self._scipy_name)(self._scipy_sign * self.shape, loc=self.loc, scale=self.scale)

    @classmethod
    def from_scipy(cls: type[_Self], frozen: Data) -> _Self:
        """From a frozen scipy.stats.genextreme (for the GEV) or genpareto (for the GPD).

        Parameters
        ----------
        frozen : frozen scipy.stats distribution
            With its parameters set.

        Returns
        -------
        GEV or GPD
            The same law.
        """
        name = getattr(getattr(frozen, "dist", None), "name", None)
        if name != cls._scipy_name:
            raise DataError(f"expected a frozen scipy.stats.{cls._scipy_name}; got {name or repr(frozen)}")
        given = frozen_arguments(frozen, ("c",))
        return cls(given["loc"], given["scale"], 0.0 + cls._scipy_sign * as_floats(given["c"], "c"))
