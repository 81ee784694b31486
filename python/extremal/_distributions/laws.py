"""The laws of maxima beside the GEV. Each is one class and one row of LAWS; its formulas are in the core."""

import dataclasses
import math

import numpy as np

from .. import _core
from .._base.arrays import finite, require_all
from .._base.errors import DataError
from .._base.options import one_of
from .._base.results import scalar_or_array
from .._base.types import FloatOrArray, Floats
from .base import named_shape
from .gev import GEV
from .maxima import LawOfMaxima, OtherLaw


class Gumbel(GEV):
    """The GEV with shape 0: F(x) = exp(-exp(-(x - loc) / scale)).

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.Gumbel(loc=3.87, scale=0.195).return_level(100), 3)
    4.767
    """

    _title = "Gumbel"
    _fixed_shape = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.any(self.shape):
            raise DataError(f"the Gumbel law has shape 0; for shape={self.shape}, use GEV")


class GLO(OtherLaw):
    """The generalised logistic law, whose quantile is loc + scale ((F / (1 - F)) ** shape - 1) / shape.

    loc is the median. Shape 0 is the logistic law, and a positive shape is a heavy tail with a lower bound.
    Hosking's k, which the UK's Flood Estimation Handbook uses, is -shape. With tail="lower" it is the mirror
    image about loc.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.GLO(loc=100, scale=25, shape=0.2).return_level(100), 1)
    288.4
    """

    _title = "Generalised logistic"
    _core_name = "glo"

    def _convention(self) -> str:
        return "loc is the median; a positive shape means a heavy tail (Hosking's k is -shape)"

    def _tail_powers(self) -> tuple[FloatOrArray, FloatOrArray]:
        return -self.shape, self.shape


class GNO(OtherLaw):
    """The generalised normal law, which is the lognormal with three parameters.

    Its quantile is loc + scale (exp(shape z) - 1) / shape, where z is the standard normal one. loc is the
    median. Shape 0 is the normal law, and a positive shape is a long tail with a lower bound. Hosking's k is
    -shape. With tail="lower" it is the mirror image about loc.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.GNO(loc=100, scale=40, shape=0.4).return_level(100), 1)
    253.6
    """

    _title = "Generalised normal"
    _core_name = "gno"

    def _convention(self) -> str:
        return "loc is the median; a positive shape means a long tail (Hosking's k is -shape)"


class PearsonIII(OtherLaw):
    """Pearson's type III law: a gamma law with mean loc, standard deviation scale and skew shape.

    Skew 0 is the normal law. Otherwise the values end at loc - 2 scale / shape. tail says only which end
    return levels are at.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.PearsonIII(loc=0, scale=1, shape=1).return_level(100), 4)
    3.0226
    """

    _title = "Pearson III"
    _core_name = "pearson3"

    def _convention(self) -> str:
        return "loc is the mean, scale the standard deviation, and shape the skew"


class LogPearsonIII(OtherLaw):
    """The law of values whose base-10 logarithms follow `PearsonIII` with these parameters.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.LogPearsonIII(loc=3.3286, scale=0.1403, shape=0.3966).return_level(100))
    4957
    """

    _title = "Log-Pearson III"
    _core_name = "logpearson3"

    def _convention(self) -> str:
        return "loc, scale and shape are the mean, standard deviation and skew of the base-10 logarithms"

    def _tail_powers(self) -> tuple[FloatOrArray, FloatOrArray]:
        power = math.log(10) * self.scale * self.shape / 2
        return (0.0, power) if self.tail == "upper" else (power, 0.0)


class Weibull(OtherLaw):
    """The Weibull law with a lower bound: F(x) = 1 - exp(-((x - bound) / beta) ** delta).

    It takes the GEV's parameters, which stay finite as delta grows: loc is bound + beta, and scale is
    beta / delta. The shape is -1 / delta for minima (tail="lower"), where the law is the GEV's with a short
    tail, and 1 / delta for maxima.

    Examples
    --------
    >>> import extremal as ex
    >>> low_flows = ex.Weibull(loc=4.5, scale=1.0, shape=-0.5, tail="lower")
    >>> low_flows.bound, low_flows.beta, low_flows.delta
    (2.5, 2.0, 2.0)
    """

    _title = "Weibull"
    _core_name = "weibull"

    def __post_init__(self) -> None:
        super().__post_init__()
        shapes = np.asarray(self.shape)
        wanted = (
            "1 / delta for maxima, so not negative"
            if self.tail == "upper"
            else "-1 / delta for minima, so not positive"
        )
        require_all(shapes, self._sign * shapes >= 0, "shape", wanted)

    @property
    def delta(self) -> FloatOrArray:
        """The usual exponent, which is SciPy's c in weibull_min."""
        with np.errstate(divide="ignore"):
            return scalar_or_array(np.asarray(1 / np.abs(self.shape)))

    @property
    def beta(self) -> FloatOrArray:
        """The usual scale."""
        return self.scale * self.delta

    @property
    def bound(self) -> FloatOrArray:
        """The lowest value."""
        return self.loc - self.beta

    def _convention(self) -> str:
        note = "loc is bound + beta, scale is beta / delta, and the size of shape is 1 / delta"
        if np.ndim(self.bound):
            return note
        return f"{note}: bound {self.bound:.5g}, beta {self.beta:.5g}, delta {self.delta:.5g}"


@dataclasses.dataclass(frozen=True, eq=False)
class Kappa(OtherLaw):
    """Hosking's kappa law, whose quantile is loc + scale (((1 - F ** h) / h) ** -shape - 1) / shape.

    It is the generalised logistic at h = -1, the GEV at h = 0 and the GPD at h = 1. A positive shape is a
    heavy tail; Hosking's k is -shape. With tail="lower" it is the mirror image about loc.

    Examples
    --------
    >>> import extremal as ex
    >>> round(ex.Kappa(loc=100, scale=25, shape=0.2, h=-1).return_level(100), 1)
    288.4
    """

    h: FloatOrArray = 0.0

    _title = "Kappa"
    _core_name = "kappa"
    _default_estimator = "lmoments"

    def __post_init__(self) -> None:
        super().__post_init__()
        h = finite(self.h, "h").copy()
        named_shape(loc=self.loc, scale=self.scale, shape=self.shape, h=h)
        h.flags.writeable = False
        vars(self)["h"] = scalar_or_array(h)

    @property
    def _parameters(self) -> tuple[FloatOrArray, ...]:
        return (*super()._parameters, self.h)

    def _convention(self) -> str:
        return (
            "a positive shape means a heavy tail (Hosking's k is -shape); h is 0 for the GEV, -1 for the GLO"
        )

    def _tail_powers(self) -> tuple[FloatOrArray, FloatOrArray]:
        return self.shape * np.minimum(self.h, 0), self.shape


LAWS: dict[str, type[LawOfMaxima]] = {
    "gev": GEV,
    "gumbel": Gumbel,
    "glo": GLO,
    "gno": GNO,
    "pearson3": PearsonIII,
    "logpearson3": LogPearsonIII,
    "weibull": Weibull,
    "kappa": Kappa,
}


def law_named(name: str) -> type[LawOfMaxima]:
    one_of("law", name, tuple(LAWS))
    return LAWS[name]


def second_shapes(law: type[LawOfMaxima]) -> tuple[str, ...]:
    """The names of the law's parameters beyond loc, scale and shape."""
    return tuple(field.name for field in dataclasses.fields(law))[len(dataclasses.fields(GEV)) :]


def l_kurtosis_curve(name: str, skewness: Floats, sign: float) -> Floats:
    """The L-kurtosis of the law's member with each L-skewness, or NaN. For minima, sign is -1."""
    return _core.l_kurtosis(LAWS[name]._wire_law(sign), sign * skewness)
