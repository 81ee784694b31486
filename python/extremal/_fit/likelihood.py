"""A fit's likelihood as a function, for another optimiser or a sampler."""

import dataclasses
import math
from collections.abc import Mapping
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._analysis.inputs import FitInputs
from .._base.arrays import as_floats
from .._base.errors import DataError
from .._base.extras import is_instance
from .._base.types import Floats


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Likelihood:
    """The log-likelihood of a fit's model and data. It takes an array in the order of fit.params.

    It is -inf, with NaN derivatives, where a value lies outside the support, the scale is not
    positive, or the shape is -1 or less. A fixed parameter keeps its fixed value whatever is passed,
    so its derivatives are 0. No prior is included. -likelihood is the negative, for a minimiser.

    Examples
    --------
    >>> import extremal as ex
    >>> from scipy import optimize
    >>> fit = ex.fit_gev(ex.GEV(10, 2, 0.1).rvs(100, rng=0))
    >>> loss = -fit.likelihood
    >>> found = optimize.minimize(loss, [10, 2, 0], jac=loss.gradient)
    >>> bool(abs(found.x[2] - fit.params["shape"]) < 1e-4)
    True
    """

    _inputs: FitInputs
    _factor: float = 1.0

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters, in order."""
        return self._inputs.layout.names

    def __repr__(self) -> str:
        return f"{'Log' if self._factor > 0 else 'Negative log'}-likelihood of ({', '.join(self.names)})"

    def __neg__(self) -> "Likelihood":
        return Likelihood(self._inputs, -self._factor)

    def __call__(self, params: ArrayLike | Mapping[str, float]) -> float:
        """The log-likelihood.

        Parameters
        ----------
        params : array or dict
            The parameters, in the order of ``fit.params``.

        Returns
        -------
        float
            It is -inf outside the support.
        """
        expansion = self._expand(params)
        return self._factor * (-math.inf if expansion is None else expansion["value"])

    def gradient(self, params: ArrayLike | Mapping[str, float]) -> Floats:
        """Its derivative in each of params.

        Parameters
        ----------
        params : array or dict
            The parameters, in the order of ``fit.params``.

        Returns
        -------
        ndarray
            In the order of names. It is NaN outside the support.
        """
        expansion = self._expand(params)
        return np.full(len(self.names), np.nan) if expansion is None else self._factor * expansion["gradient"]

    def hessian(self, params: ArrayLike | Mapping[str, float]) -> Floats:
        """The matrix of its second derivatives.

        Parameters
        ----------
        params : array or dict
            The parameters, in the order of ``fit.params``.

        Returns
        -------
        ndarray
            In the order of names. It is NaN outside the support.
        """
        expansion = self._expand(params)
        return (
            np.full((len(self.names),) * 2, np.nan)
            if expansion is None
            else self._factor * expansion["hessian"]
        )

    def _values(self, params: ArrayLike | Mapping[str, float]) -> Floats:
        if isinstance(params, Mapping) or is_instance(params, "pandas", "Series"):
            named = dict(cast(Mapping[str, float], params))
            params = [named[name] for name in self.names] if named.keys() == set(self.names) else []
        values = as_floats(params, "params")
        if values.shape != (len(self.names),):
            raise DataError(f"params must hold one number for each of {', '.join(self.names)}")
        return values

    def _expand(self, params: ArrayLike | Mapping[str, float]) -> _wire.Expansion | None:
        """In the user's parameters."""
        layout = self._inputs.layout
        sums = self._values(params).copy()
        if not np.isfinite(sums).all() or (layout.logged is not None and sums[layout.logged] <= 0):
            return None
        # The derivatives of the coefficients in the parameters.
        slopes = layout.weights.copy()
        if layout.logged is not None:
            scale = sums[layout.logged]
            slopes[layout.logged] /= scale
            sums[layout.logged] = math.log(scale)
        problem = self._inputs.problem
        problem = problem._replace(spec=problem.spec._replace(estimator="mle", prior=(None, None, None)))
        found = _core.likelihood(_wire.Solution(problem, sums @ layout.weights))
        if found is None:
            return None
        gradient = slopes @ found["gradient"]
        hessian = slopes @ found["hessian"].reshape(layout.size, layout.size) @ slopes.T
        if layout.logged is not None:
            hessian[layout.logged, layout.logged] -= gradient[layout.logged] / scale
        return {"value": found["value"], "gradient": gradient, "hessian": hessian}
