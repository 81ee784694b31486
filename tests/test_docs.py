"""Runs the examples of the README and of docs/, in an empty folder.

A text block after one is what it must print. It may give no warning of any kind, unless a comment says so,
as in "# warns: clustered".
"""

import re
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import netCDF4  # noqa: F401  Its warning on import, under an old NumPy, is no page's.
import pytest

import extremal as ex

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?", re.DOTALL)
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_examples(page, monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for code, shown in EXAMPLE.findall(page.read_text("utf-8")):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            # An old xarray says this of any dates that are kept in seconds.
            warnings.filterwarnings("ignore", "Converting non-nanosecond precision")
            exec(code, namespace)
        given = {getattr(warning.message, "flag", str(warning.message)) for warning in caught}
        assert given == set(re.findall(r"# warns: (\w+)", code)), code
        plt.close("all")
        printed = capsys.readouterr().out
        assert NUMBER.sub("#", printed).split() == NUMBER.sub("#", shown).split()
        assert list(map(float, NUMBER.findall(printed))) == pytest.approx(
            list(map(float, NUMBER.findall(shown))), rel=2e-3
        )


def test_the_reference_names_everything_public():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    classes = [
        value
        for value in (getattr(ex, name) for name in ex.__all__)
        if isinstance(value, type) and not issubclass(value, Exception)
    ]
    names = [name for module in (ex, ex.batch, ex.bootstrap, ex.simulate) for name in module.__all__]
    names += [
        name
        for kind in classes
        for name in (*dir(kind), *getattr(kind, "__dataclass_fields__", ()))
        if name[0] != "_"
    ]
    assert [name for name in names if not re.search(rf"`(ex\.)?{name}[`(]", text)] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for page in [*PAGES, *ROOT.glob("benches/*/README.md")]:
        for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
            linked = page.parent / target if target else page
            assert linked.exists(), (page.name, target)
            assert not anchor or anchor in anchors(linked), (page.name, target, anchor)
