"""Priors."""

import dataclasses
from typing import Literal, TypeAlias

from .._base.errors import DataError
from .._base.extras import import_extra
from .._base.options import number, one_of, positive
from .._base.types import Data
from .._distributions.base import frozen_arguments
from .._wire import Density

_SHAPE_NAMES = {
    "norm": (),
    "t": ("df",),
    "uniform": (),
    "gamma": ("a",),
    "lognorm": ("s",),
    "beta": ("a", "b"),
}


Densities: TypeAlias = tuple[Density | None, ...]


def _density(parameter: str, frozen: Data) -> Density | None:
    if frozen is None:
        return None
    name = getattr(getattr(frozen, "dist", None), "name", None)
    if name not in _SHAPE_NAMES:
        raise DataError(
            f"the prior for {parameter} must be a frozen scipy.stats norm, t, gamma, lognorm, uniform "
            f"or beta, such as stats.norm(0, 1); got {name or getattr(frozen, 'name', None) or repr(frozen)}"
        )
    given = frozen_arguments(frozen, _SHAPE_NAMES[name])
    where = f"in the prior for {parameter}, "
    shapes = tuple(positive(where + key, given[key]) for key in _SHAPE_NAMES[name])
    return Density(
        name, shapes, number(where + "loc", given["loc"]), positive(where + "scale", given["scale"])
    )


@dataclasses.dataclass(frozen=True, repr=False, kw_only=True)
class Prior:
    """Independent priors, each a frozen scipy.stats norm, t, gamma, lognorm, uniform or beta.

    What is left out gets the default, which does not depend on units: flat in loc and in log
    scale, and standard normal in shape. The shape is always kept above -1. With covariates a
    prior applies to the parameter at their mean, and slopes are flat.

    Examples
    --------
    The geophysical prior of Martins and Stedinger (2000), in this library's sign of the shape:

    >>> import extremal as ex
    >>> from scipy import stats
    >>> ex.Prior(shape=stats.beta(9, 6, loc=-0.5))
    Prior(loc=flat, scale=flat in log, shape=beta(9, 6, loc=-0.5, scale=1))
    """

    loc: Data = None
    scale: Data = None
    shape: Data = None

    def __post_init__(self) -> None:
        self._densities(1.0)

    def _densities(self, sign: float) -> Densities:
        loc, scale, shape = (_density(name, getattr(self, name)) for name in ("loc", "scale", "shape"))
        mirrored = None if loc is None else loc._replace(loc=sign * loc.loc, scale=sign * loc.scale)
        return mirrored, scale, shape or Density("norm", (), 0.0, 1.0)

    def __repr__(self) -> str:
        def text(density: Density | None, flat: str) -> str:
            if density is None:
                return flat
            shapes = "".join(f"{value:g}, " for value in density.shapes)
            return f"{density.name}({shapes}loc={density.loc:g}, scale={density.scale:g})"

        loc, scale, shape = self._densities(1.0)
        return f"Prior(loc={text(loc, 'flat')}, scale={text(scale, 'flat in log')}, shape={text(shape, '')})"


GivenPrior: TypeAlias = Prior | Literal["rain", "heat"] | None
# The centre and the scale of Student's t for the shape, from six networks of rain gauges and from the hottest
# days of several.
_NAMED = {"rain": (0.11, 0.06), "heat": (-0.2, 0.07)}
_NAMED_FREEDOM = 4


def named_prior(prior: GivenPrior) -> Prior | None:
    """The Prior that a name stands for. Anything else is left as it is."""
    if not isinstance(prior, str):
        return prior
    one_of("a named prior", prior, tuple(_NAMED))
    return Prior(shape=import_extra("scipy.stats").t(_NAMED_FREEDOM, *_NAMED[prior]))


def densities(given: GivenPrior, sign: float) -> Densities:
    prior = named_prior(given)
    if prior is None:
        return (None, None, None)
    if not isinstance(prior, Prior):
        raise DataError(
            "prior must be an extremal.Prior, such as Prior(shape=stats.norm(0, 0.2)), or 'rain' or "
            f"'heat'; got {prior!r}"
        )
    return prior._densities(sign)
