"""The likelihood ratio test of nested fits."""

import numpy as np

from .. import _wire
from .._base.errors import DataError, FitError
from .._fit.fit import Fit
from .._model.designs import orthonormal_map
from .._model.terms import Term
from .result import TestResult

# A difference below this share of a column, or of a log-likelihood unit, is rounding error.
_NEGLIGIBLE = 1e-6


def _nests(inner: Term, outer: Term, n: int) -> bool:
    if outer.fixed is not None:
        return inner.fixed == outer.fixed
    spanned, basis = (
        np.ones((n, 1)) if term.design is None else term.design.matrix for term in (inner, outer)
    )
    basis = basis @ orthonormal_map(basis, [], outer.name)
    left_over = np.abs(basis @ (basis.T @ spanned) / n - spanned).max(axis=0)
    is_zero = inner.fixed == 0 and inner.name != "scale"
    return is_zero or bool(
        (
            left_over <= _NEGLIGIBLE * np.maximum(np.ptp(spanned, axis=0), np.abs(spanned[0]) * _NEGLIGIBLE)
        ).all()
    )


def _have_one_exposure(first: _wire.Process | None, second: _wire.Process | None) -> bool:
    if first is None or second is None:
        return first is second
    is_as_long = np.isclose(first.exposed_blocks.sum(), second.exposed_blocks.sum(), rtol=_NEGLIGIBLE, atol=0)
    return bool(is_as_long) and np.array_equal(first.thresholds, second.thresholds)


def likelihood_ratio_test(smaller: Fit, larger: Fit) -> TestResult:
    """Test a maximum-likelihood fit against one of the same data that contains it.

    Parameters
    ----------
    smaller : Fit
        The null model.
    larger : Fit
        A model of the same data that contains it.

    Returns
    -------
    TestResult
        The statistic and its p-value, with the fit under the null hypothesis.

    Examples
    --------
    >>> import extremal as ex
    >>> maxima = ex.GEV(shape=0.4).rvs(200, rng=0)
    >>> ex.likelihood_ratio_test(ex.fit_gev(maxima, shape=0), ex.fit_gev(maxima)).pvalue < 0.001
    True
    """
    from scipy import special

    for name, fit in (("smaller", smaller), ("larger", larger)):
        if not (isinstance(fit, Fit) and fit.method == "mle" and fit._inputs.prior is None):
            raise DataError(
                "the likelihood ratio test needs two maximum-likelihood fits, without priors; "
                f"{name} is not one"
            )
        fit._inputs.require_equal_frequencies("the likelihood ratio test", "use confint()")
    inner = smaller._inputs
    outer = larger._inputs
    same = ("scheme", "law", "rounding", "censor_below", "marginal")
    if (
        not np.array_equal(inner.problem.rows, outer.problem.rows, equal_nan=True)
        or any(getattr(inner.spec, name) != getattr(outer.spec, name) for name in same)
        or (smaller.atom, repr(smaller.history)) != (larger.atom, repr(larger.history))
        or not _have_one_exposure(inner.spec.process, outer.spec.process)
    ):
        raise DataError(
            "the two fits must be of the same data, with the same law, r or threshold, rounding, "
            "censoring, history and atom"
        )
    df = outer.layout.size - inner.layout.size
    if df <= 0:
        raise DataError(
            "the smaller model must come first, "
            f"but it estimates {inner.layout.size} parameters and the other {outer.layout.size}"
        )
    for one, other in zip(inner.terms, outer.terms, strict=True):
        relinked = one.name == "scale" and one.design and inner.spec.scale_link != outer.spec.scale_link
        rescaled = one.design and one.is_scaling != other.is_scaling
        if relinked or rescaled or not _nests(one, other, smaller.n):
            raise DataError(
                f"the models are not nested: the second cannot give the first one's {one.name}. "
                "Compare their AIC"
            )
    ratio = 2 * (larger.loglik - smaller.loglik)
    if ratio < -_NEGLIGIBLE:
        raise FitError(
            "the larger model has the lower likelihood, so its maximum is only a local one; "
            "the test does not apply"
        )
    return TestResult(
        name="Likelihood ratio test",
        null=f"the model with {inner.layout.size} estimated parameters holds",
        alternative=f"the one with {outer.layout.size} does",
        statistic=max(ratio, 0.0),
        pvalue=float(special.chdtrc(df, max(ratio, 0.0))),
        calibration="asymptotic",
        fit=smaller,
        rounding=smaller.rounding,
        df=df,
    )
