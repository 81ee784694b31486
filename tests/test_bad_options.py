"""A bad argument gives a DataError that names it. The calls that are spoilt here are in calls.py."""

import contextlib
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest

import extremal as ex

from .calls import EXAMPLES, call, parameters, public_names

pytestmark = pytest.mark.filterwarnings("ignore::extremal.ExtremalWarning")

RANDOM = np.random.default_rng(0)
# No argument has a use for these.
NEVER_VALID = [object(), "nonsense", 1j]
# Each of these suits some argument, so it may be accepted.
SELDOM_VALID = [
    None,
    True,
    "",
    b"3",
    -1,
    0,
    2.5,
    1e-300,
    1e300,
    10**12,
    2**63 - 1,
    10**400,
    np.nan,
    -np.inf,
    np.datetime64("2000"),
    np.timedelta64(3, "D"),
    np.timedelta64(3, "ns"),
    [],
    [None],
    ["a", "b"],
    [[1, 2], [3]],
    {},
    {"a": object()},
    {2, 3},
    len,
    range(10**12),
    np.array(3),
    np.empty((0, 2)),
    RANDOM.uniform(size=7),
    RANDOM.integers(1, 4, size=(2, 3, 2)),
]
# A record that is too short or constant is described as such, and not by the name of its argument.
RECORDS = {"data", "series", "rows"}
# So is one that a well-formed option leaves unusable, as a threshold does that lies above it all.
LEFT_UNUSABLE = re.compile("too few|are constant|no block has the coverage|all consecutive|needs dates")


class Drawn(Exception):
    """A plot has asked for a figure. Drawing thousands would take minutes."""


def stop_at_the_figure(*_, **__):
    raise Drawn


def fault(name, option, value, must_fail):
    """What is wrong with the answer to this value, if anything."""
    try:
        call(name, **{option: value})
    except ex.DataError as error:
        is_named = option in RECORDS or re.search(rf"\b{option}\b", str(error))
        is_explained = not must_fail and LEFT_UNUSABLE.search(str(error))
        return None if is_named or is_explained else f"does not name it: {error}"
    except Drawn:
        # Some plots read their rng only once they have axes, and then as any other call does.
        if option == "rng":
            return None
    except ex.FitError:
        pass
    except Exception as error:
        # What a user's own function raises is theirs to see.
        return None if value is len and option in ("progress", "statistic") else repr(error)
    return "is accepted" if must_fail else None


@pytest.mark.parametrize("name", list(public_names()))
def test_every_argument_refuses_bad_values_by_name(name, monkeypatch):
    assert name in EXAMPLES or not parameters(name), f"add a valid call of {name} to EXAMPLES in calls.py"
    monkeypatch.setattr(plt, "subplots", stop_at_the_figure)
    with contextlib.suppress(Drawn):
        call(name)
    faults = [
        f"{option}={value!r:.30} {found:.200}"
        for option in parameters(name)
        for values in (NEVER_VALID, SELDOM_VALID)
        for value in values
        if (found := fault(name, option, value, values is NEVER_VALID))
    ]
    assert not faults, "\n".join(faults)


def test_no_example_is_left_over():
    assert set(EXAMPLES) <= set(public_names())
