"""Stopping rules for ordered hypotheses (G'Sell, Wager, Chouldechova and Tibshirani, 2016)."""

import dataclasses
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core, _wire
from .._base.arrays import as_floats, require_all
from .._base.errors import DataError
from .._base.options import fraction, one_of
from .._base.results import Result, frame, table
from .._base.types import Floats, Frame

Rule = Literal["forward", "strong", "unadjusted"]
RULES = {"forward": "ForwardStop", "strong": "StrongStop", "unadjusted": "unadjusted"}


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Stopping(Result):
    """The first n_rejected hypotheses are rejected. It unpacks as (n_rejected, adjusted)."""

    n_rejected: int
    adjusted: Floats
    """What the rule compares with alpha. These are not probabilities, and can exceed 1."""
    pvalues: Floats
    rule: Rule
    alpha: float

    def __iter__(self) -> Iterator[Any]:
        return iter((self.n_rejected, self.adjusted))

    def _columns(self) -> dict[str, Any]:
        order = np.arange(1, len(self.pvalues) + 1)
        return {
            "hypothesis": order,
            "pvalue": self.pvalues,
            "adjusted": self.adjusted,
            "rejected": order <= self.n_rejected,
        }

    def summary(self) -> str:
        """The result as a short table.

        Returns
        -------
        str
            What printing the result shows.
        """
        return (
            f"{RULES[self.rule]} at alpha = {self.alpha:g} rejects the first {self.n_rejected}\n"
            f"{table(self._columns())}"
        )

    def to_frame(self) -> Frame:
        """A pandas DataFrame with one row for each hypothesis.

        Returns
        -------
        DataFrame
            A pandas table.
        """
        return frame(self._columns(), "hypothesis")


def _stop(pvalues: ArrayLike, rule: Rule, alpha: float) -> Stopping:
    values, level = as_floats(pvalues, "pvalues").copy(), fraction("alpha", alpha)
    if values.ndim != 1:
        raise DataError(f"pvalues must have one dimension; got shape {values.shape}")
    require_all(values, (values >= 0) & (values <= 1), "pvalues", "between 0 and 1")
    found = _core.stop(values, rule, level)
    return Stopping(found["count"], found["adjusted"], values, rule, level)


def sequence(test: _wire.Test, rule: Rule, alpha: float) -> _wire.TestSequence:
    one_of("rule", rule, Rule)
    return _wire.TestSequence(test, rule, fraction("alpha", alpha))


def forward_stop(pvalues: ArrayLike, alpha: float = 0.05) -> Stopping:
    """ForwardStop, which controls the false discovery rate.

    Parameters
    ----------
    pvalues : array
        The p-values, in the order in which their hypotheses may be rejected.
    alpha : float
        The level of the rule.

    Returns
    -------
    Stopping
        How many hypotheses are rejected, and the values that were compared with alpha.

    References
    ----------
    G'Sell, Wager, Chouldechova and Tibshirani (2016). Sequential selection procedures and false
    discovery rate control. Journal of the Royal Statistical Society B 78, 423-444.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.forward_stop([0.001, 0.06, 0.01, 0.7]).n_rejected
    3
    """
    return _stop(pvalues, "forward", alpha)


def strong_stop(pvalues: ArrayLike, alpha: float = 0.05) -> Stopping:
    """StrongStop, which controls the family-wise error rate.

    Parameters
    ----------
    pvalues : array
        The p-values, in the order in which their hypotheses may be rejected.
    alpha : float
        The level of the rule.

    Returns
    -------
    Stopping
        How many hypotheses are rejected, and the values that were compared with alpha.

    References
    ----------
    G'Sell, Wager, Chouldechova and Tibshirani (2016). Sequential selection procedures and false
    discovery rate control. Journal of the Royal Statistical Society B 78, 423-444.

    Examples
    --------
    >>> import extremal as ex
    >>> ex.strong_stop([0.001, 0.06, 0.01, 0.7]).n_rejected
    1
    """
    return _stop(pvalues, "strong", alpha)
