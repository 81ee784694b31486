"""What a notebook shows."""

import dataclasses
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

import extremal as ex
from extremal._base.errors import warn
from extremal._base.results import Result, table

from ..calls import MAXIMA, OBJECTS, instance
from .reading import AWKWARD, Page


@pytest.mark.parametrize("name", OBJECTS)
def test_every_result_has_a_table_and_loses_no_word_of_its_summary(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ex.ExtremalWarning)
        result = instance(name)
    if not isinstance(result, Result):
        return
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        page = Page(result._repr_html_())
    assert page.tables
    assert all(len({len(row) for row in rows}) == 1 for rows in page.tables)
    if name != "Checks":
        assert [word for word in result.summary().split() if word.strip(":") not in page.text] == []


def test_a_new_result_needs_only_a_summary():
    @dataclasses.dataclass(frozen=True, repr=False)
    class New(Result):
        def summary(self):
            warn("said before")
            second = table({"z": [3]})
            return f"Title\n{table({AWKWARD: ['two  words'], 'x': [1.5]})}\nData: a\n  line\n{second}"

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        page = Page(New()._repr_html_())
        repr(New())
    assert page.tables == [[[AWKWARD, "x"], ["two  words", "1.5"]], [["z"], ["3"]]]
    assert "Data: a line" in page.text
    assert "i" not in page.tags


def test_only_raised_checks_stand_out():
    steady = pd.Series(MAXIMA, range(1981, 2021), name=AWKWARD)
    rising = ex.analyze(steady + np.linspace(0, 12, 40))
    page = Page(rising._repr_html_())
    assert "trend" in rising.checks.raised
    assert page.alerts == len(rising.checks.raised)
    assert AWKWARD in page.text
    assert "i" not in page.tags
    assert Page(ex.analyze(steady)._repr_html_()).alerts == 0


def test_a_long_table_is_cut():
    assert (
        len(Page(instance("Fit").return_level(np.arange(2, 200), method="delta")._repr_html_()).tables[0])
        == 22
    )


def test_plotting_positions_are_a_table():
    assert len(Page(instance("Fit").plotting_positions()._repr_html_()).table("periods")) == len(MAXIMA)


def test_showing_needs_neither_pandas_nor_matplotlib():
    code = (
        "import pickle, sys\n"
        "sys.modules.update(pandas=None, matplotlib=None)\n"
        "import extremal as ex\n"
        "assert 'extremal._html' not in sys.modules\n"
        "x = ex.GEV(10, 2, 0.1).rvs((40, 3), rng=0)\n"
        "for result in (ex.analyze(x[:, 0]), ex.batch.fit_gev(x), pickle.load(sys.stdin.buffer)):\n"
        "    assert '<table' in result._repr_html_()"
    )
    subprocess.run([sys.executable, "-c", code], input=pickle.dumps(instance("Estimate")), check=True)
