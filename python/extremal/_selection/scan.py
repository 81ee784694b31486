"""The one loop over candidates."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.errors import DataError, FitError, warn
from .._base.options import fraction, one_of
from .._base.running import Progress, Run, reporting, warn_of_failures
from .._testing.result import Verdict
from .result import Selection
from .stopping import RULES, Rule


class Trial(NamedTuple):
    fit: Any
    verdict: Verdict
    size: int


class Scan(NamedTuple):
    name: str
    direction: Literal["downward", "upward"]
    """The order in which candidates are rejected."""
    test: str
    calibration: str
    rule: Rule
    alpha: float
    rounding: float

    def run(
        self,
        candidates: NDArray[Any],
        attempt: Callable[[int, Run], Trial],
        run: Run,
        progress: Progress,
        leftovers: NDArray[np.int64] | None = None,
    ) -> Selection:
        one_of("rule", self.rule, Rule)
        alpha, listed = fraction("alpha", self.alpha), candidates.tolist()
        trials, errors = self._attempt_all(listed, attempt, run, progress)
        statistics, pvalues = (
            np.array([trial.verdict[k] for trial in trials], dtype=np.float64) for k in (0, 1)
        )
        picks = {rule: _core.choose(pvalues, self.direction, rule, alpha) for rule in RULES}
        index = picks[self.rule][0]
        self._warn(listed, trials, errors, pvalues, index)
        return Selection(
            selected=None if index is None else listed[index],
            fit=None if index is None else trials[index].fit._checked(),
            candidates=candidates,
            statistics=statistics,
            pvalues=pvalues,
            adjusted={rule: adjusted for rule, (_, adjusted) in picks.items()},
            choices={rule: None if pick is None else listed[pick] for rule, (pick, _) in picks.items()},
            sizes=np.array([trial.size for trial in trials]),
            n_failed=np.array([trial.verdict[3] for trial in trials]),
            skipped={candidate: str(error) for candidate, error in errors.items()},
            leftovers=leftovers,
            name=self.name,
            test=self.test,
            calibration=self.calibration,
            rule=self.rule,
            alpha=alpha,
            rounding=self.rounding,
            fits=tuple(trial.fit for trial in trials),
        )

    def _attempt_all(
        self, candidates: list[Any], attempt: Callable[[int, Run], Trial], run: Run, progress: Progress
    ) -> tuple[list[Trial], dict[Any, Exception]]:
        trials: list[Trial] = []
        errors: dict[Any, Exception] = {}
        with reporting(run, progress, run.count * len(candidates)) as reported:
            for index, candidate in enumerate(candidates):
                try:
                    trials.append(attempt(index, reported._replace(candidate=index + 1)))
                except (DataError, FitError) as error:
                    trials.append(Trial(None, (np.nan, np.nan, np.empty(0), 0), 0))
                    errors[candidate] = error
                # A test that needed no replicates has still done its share.
                if reported.advance is not None and not len(trials[-1].verdict[2]):
                    reported.advance(run.count)
        if len(errors) == len(candidates):
            first = errors[candidates[0]]
            raise type(first)(
                f"no candidate could be tested. At {self.name} = {candidates[0]:g}: {first}"
            ) from None
        return trials, errors

    def _warn(
        self,
        candidates: list[Any],
        trials: list[Trial],
        errors: dict[Any, Exception],
        pvalues: NDArray[Any],
        index: int | None,
    ) -> None:
        if errors:
            first, error = next(iter(errors.items()))
            warn(
                f"{len(errors)} candidate(s) could not be tested and were left out (see skipped). "
                f"At {self.name} = {first:g}: {error}"
            )
        if index is None:
            warn(
                f"every {self.name} is rejected, so nothing is selected: "
                f"the model does not suit these data at any of the {len(candidates)} candidates"
            )
            return
        _, _, null, failed = trials[index].verdict
        warn_of_failures(failed, len(null) + failed, f" at the selected {self.name}")
        kept = np.arange(index + 1) if self.direction == "downward" else np.arange(index, len(candidates))
        worst = kept[np.nanargmin(pvalues[kept])]
        if pvalues[worst] < self.alpha / (len(candidates) - len(errors)):
            warn(
                f"the choice {self.name} = {candidates[index]:g} passes over a strong rejection at "
                f"{self.name} = {candidates[worst]:g} (p = {pvalues[worst]:.2g}); look at plot(), and at "
                "what the other rules choose"
            )
