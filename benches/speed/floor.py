"""How far a replicate is from the cost of its bare ln and exp calls, at NumPy's vector speed."""

import functools

import numpy as np

import extremal as ex
from extremal import _core

from .timing import Work, duration, seconds
from .units import ROWS, replicates

_CONVERGED = 1e-8


def newton_passes() -> float:
    """The mean number of likelihood passes from the generating parameters, replayed in Python."""
    fit, passes = ex.fit_gev(ROWS), 0
    samples = ex.bootstrap.parametric(fit, statistic="sample", n_resamples=200, rng=0).statistics
    for sample in samples:
        solution, decrement = (
            fit._solution._replace(problem=fit._solution.problem._replace(rows=sample)),
            np.inf,
        )
        while decrement > _CONVERGED and (found := _core.likelihood(solution)) is not None:
            step = -np.linalg.solve(np.reshape(found["hessian"], (3, 3)), found["gradient"])
            solution = solution._replace(coefficients=solution.coefficients + step)
            decrement, passes = abs(step @ found["gradient"]), passes + 1
    return passes / len(samples)


def report() -> None:
    values, blocks, passes = ROWS.size, len(ROWS), newton_passes()
    # Simulation, then the passes, then the statistic.
    logs, exps = 2 * values + passes * values + 2 * blocks, values + passes * blocks + 2 * blocks
    x, out = np.linspace(0.1, 5, 2048), np.empty(2048)
    log, exp = (
        seconds(Work(functools.partial(function, x, out), len(x)), 0.5) for function in (np.log, np.exp)
    )
    bare, ours = logs * log + exps * exp, seconds(replicates(ex.ed_test), 2)
    print(
        f"A replicate at n = 100, r = 5 makes {passes:.1f} passes, {logs:,.0f} ln and {exps:,.0f} exp calls. "
        f"NumPy needs {duration(bare)} for those alone; the replicate takes {duration(ours)}, "
        f"or {ours / bare:.1f} times that.\n"
    )
