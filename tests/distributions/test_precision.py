"""Against mpmath, through shape zero and far into the tails."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import extremal as ex
from extremal import _core
from extremal._wire import Problem, Solution, Spec

SIZES = [1e-300, 1e-100, 1e-17, 1e-9, 1e-5, 1e-2, 0.1, 0.149, 0.151, 0.4, 1]
SHAPES = [0.0, *SIZES, *(-size for size in SIZES)]


@pytest.fixture(autouse=True)
def _digits():
    with mp.workdps(50):
        yield


def reduce(z, shape):
    return mp.log1p(shape * z) / shape if shape else z


def expand(y, shape):
    return mp.expm1(shape * y) / shape if shape else y


def log1m_exp(a):
    return mp.log(-mp.expm1(-a)) if a < 1 else mp.log1p(-mp.exp(-a))


def log_functions(law, z, shape):
    y = reduce(z, shape)
    if law is ex.GPD:
        return {"pdf": -(1 + shape) * y, "cdf": log1m_exp(y), "sf": -y}
    return {"pdf": -(1 + shape) * y - mp.exp(-y), "cdf": -mp.exp(-y), "sf": log1m_exp(mp.exp(-y))}


@pytest.mark.parametrize("law", [ex.GEV, ex.GPD])
@pytest.mark.parametrize("shape", SHAPES)
def test_distribution_functions(law, shape):
    exact = mp.mpf(shape)
    for y in [*([-4, -1] if law is ex.GEV else []), 1e-12, 0.3, 2, 9, 40, 200, 690]:
        x = float(expand(mp.mpf(y), exact))
        # Near a finite endpoint, the last bit of x decides the answer.
        if 1 + shape * x < 1e-3:
            continue
        for name, log in log_functions(law, mp.mpf(x), exact).items():
            assert getattr(law(shape=shape), f"log{name}")(x) == pytest.approx(
                float(log), rel=1e-12, abs=1e-305
            ), (name, y)
            assert getattr(law(shape=shape), name)(x) == pytest.approx(
                float(mp.exp(log)), rel=1e-12, abs=1e-305
            ), (name, y)


@pytest.mark.parametrize("shape", SHAPES)
def test_quantiles(shape):
    for p in [1e-300, 1e-30, 1e-8, 0.01, 0.5, 0.99]:
        log, log_other = mp.log(p), mp.log1p(-p)
        cases = [
            (ex.GEV, "ppf", -mp.log(-log)),
            (ex.GEV, "isf", -mp.log(-log_other)),
            (ex.GPD, "ppf", -log_other),
            (ex.GPD, "isf", -log),
        ]
        for law, name, y in cases:
            assert getattr(law(shape=shape), name)(p) == pytest.approx(
                float(expand(y, mp.mpf(shape))), rel=1e-12, abs=0
            )


@pytest.mark.parametrize("shape", SHAPES[:-1])
def test_gradient_and_hessian(shape):
    rows = ex.GEVr(3, 0.1, 1.1, shape).rvs(6, rng=1)

    def loglik(loc, log_scale, xi):
        reduced = [[reduce((x - loc) / mp.exp(log_scale), xi) for x in row] for row in rows.tolist()]
        return sum(-mp.exp(-row[-1]) - sum(log_scale + (1 + xi) * y for y in row) for row in reduced)

    at, units = [0.1, float(np.log(1.1)), shape], np.eye(3, dtype=int)
    found = _core.likelihood(Solution(Problem(rows, 3, Spec("blocks")), np.array(at)))
    gradient, hessian = found["gradient"], found["hessian"]
    assert_allclose(gradient, [float(mp.diff(loglik, at, unit.tolist())) for unit in units], rtol=1e-8)
    assert_allclose(
        hessian, [float(mp.diff(loglik, at, (a + b).tolist())) for a in units for b in units], rtol=1e-8
    )


@pytest.mark.parametrize("shape", [0.0, 1e-300, -1e-300, -1e-9, 1e-5, -0.01, 0.149, -0.151, -0.4, 1])
def test_information(shape):
    # The score of a value with reduced variate y, in closed form. The shape is kept from zero,
    # and the working precision absorbs the cancellation.
    xi = mp.mpf(shape) if abs(shape) > 1e-12 else mp.mpf("1e-12")

    def score(y):
        q, p = mp.exp(-xi * y), -mp.expm1(-xi * y) / xi
        return [(1 + xi) * q, (1 + xi) * p - 1, -y - (1 + xi) * (p - y) / xi]

    def entry(i, j):
        density = lambda y: (1 + mp.exp(-y)) * mp.exp(-y - mp.exp(-y))
        return float(
            mp.quad(
                lambda y: score(y)[i] * score(y)[j] * density(y),
                [-6, 0, 5, 30, 300],
                method="gauss-legendre",
                maxdegree=5,
            )
        )

    upper = np.triu_indices(3)
    assert_allclose(
        ex.GEVr(2, shape=shape).information()[upper],
        [entry(i, j) for i, j in zip(*upper, strict=True)],
        rtol=1e-8,
    )
