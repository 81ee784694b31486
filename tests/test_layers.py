"""The shape of the package: what imports what, what plots read, and what a type checker sees."""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import extremal as ex

PACKAGE = Path(ex.__file__).parent
# In the order in which data flow. A module may import from its own step and from earlier ones.
STEPS = [
    ("_core", "_wire", "_base"),
    ("_distributions",),
    ("_gate",),
    ("_series",),
    ("_model",),
    ("_analysis",),
    ("_fit",),
    ("_bayes",),
    ("_testing",),
    ("_selection",),
    ("_report",),
    ("_regional", "_idf", "_bulletin"),
    ("batch", "bootstrap", "simulate"),
    ("_pooling",),
    ("_joint",),
    ("_plots",),
    ("_html",),
    ("__init__",),
    ("demo",),
]
STEP_OF = {name: step for step, names in enumerate(STEPS) for name in names}


def modules(folder=PACKAGE):
    for path in sorted(folder.rglob("*.py")):
        yield path.relative_to(PACKAGE).with_suffix("").parts, ast.parse(path.read_text(encoding="utf-8"))


def imported(parts, tree):
    """The top-level names of the package that a module imports, within functions too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            paths = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = ["extremal", *parts[: -node.level]] if node.level else []
            paths = [[*base, *(node.module.split(".") if node.module else []), a.name] for a in node.names]
        else:
            continue
        for path in paths:
            if path[0] == "extremal":
                yield path[1] if path[1:] and path[1] in top_level_names() else "__init__"


def top_level_names():
    return {path.name.partition(".")[0] for path in PACKAGE.iterdir()} - {"__pycache__", "py"}


def test_no_module_imports_from_a_later_step():
    assert top_level_names() <= set(STEP_OF), "give each new folder its place in STEPS"
    edges = {(parts, name) for parts, tree in modules() for name in imported(parts, tree)}
    assert (("_fit", "fit"), "_analysis") in edges
    assert not sorted((parts, name) for parts, name in edges if STEP_OF[name] > STEP_OF[parts[0]])


def test_the_import_leaves_slow_modules_until_they_are_needed():
    def loaded_by(statement):
        code = f"import sys, numpy; before = set(sys.modules); {statement}; print(*set(sys.modules) - before)"
        return set(subprocess.check_output([sys.executable, "-c", code], text=True).split())

    assert {name for name in loaded_by("import extremal") if "extremal." in name} == {"extremal._core"}
    loaded = loaded_by("from extremal import *")
    assert "extremal.batch" in loaded
    assert not loaded & {"scipy", "numpy.random", "pandas", "matplotlib", "xarray"}


def test_type_checkers_are_told_of_the_names_that_load_on_first_use():
    tree = ast.parse((PACKAGE / "__init__.py").read_text(encoding="utf-8"))
    (guarded,) = (node for node in tree.body if isinstance(node, ast.If))
    told = {alias.asname: node.module for node in guarded.body for alias in node.names}
    assert sorted(told) == ex.__all__
    assert set(told) <= set(dir(ex))
    assert all(ex._HOMES[name] == f".{module}" for name, module in told.items() if module)
    assert not hasattr(ex, "fit_gve")


RUST = Path(__file__).parents[1] / "rust" / "core" / "src"
# Each module of the core may use those before it.
RUST_MODULES = [
    "error",
    "interrupt",
    "notes",
    "numeric",
    "distribution",
    "law",
    "engine",
    "series",
    "sample",
    "record",
    "model",
    "estimate",
    "bayes",
    "bootstrap",
    "mixture",
    "quantity",
    "intervals",
    "testing",
    "selection",
    "sampling",
    "averaging",
    "analysis",
    "report",
    "regional",
    "pooling",
    "joint",
    "bulletin",
    "batch",
]


def test_no_rust_module_uses_a_later_one():
    assert {path.stem for path in RUST.iterdir()} == {*RUST_MODULES, "lib"}
    for place, module in enumerate(RUST_MODULES):
        for file in [*RUST.glob(f"{module}.rs"), *RUST.glob(f"{module}/**/*.rs")]:
            used = set(re.findall(r"crate::(\w+)", file.read_text(encoding="utf-8")))
            assert not used & set(RUST_MODULES[place + 1 :]), file


def private_names(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            names = [node.attr]
        elif isinstance(node, ast.ImportFrom):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("getattr", "vars"):
            names = [str(getattr(node.args[1], "value", "")) if node.args[1:] else "__dict__"]
        else:
            continue
        yield from (name for name in names if name.startswith("_") and name != "__name__")


def test_plots_read_nothing_private():
    assert list(private_names(ast.parse("fit._inputs; getattr(fit, '_x'); from .. import _core")))
    found = {parts: list(private_names(tree)) for parts, tree in modules(PACKAGE / "_plots")}
    assert len(found) > 1
    assert not {parts: names for parts, names in found.items() if names}


def test_a_type_checker_follows_a_choice_to_its_limit(tmp_path):
    pytest.importorskip("mypy")
    revealed = {
        "ex.select_r(x).fit.return_level(100).low": "float",
        "ex.select_threshold(x).fit.return_level(100).high": "float",
        "ex.select_block_length(x).fit.params['shape']": "float",
        "ex.fit_gev(x).likelihood([0, 1, 0])": "float",
    }
    lines = ["import extremal as ex", "x = [1.0]", *(f"reveal_type({code})" for code in revealed)]
    (tmp_path / "user.py").write_text("\n".join(lines))
    # Following SciPy, pandas and xarray would take most of a minute, and these types need none of them.
    (tmp_path / "mypy.ini").write_text(
        "[mypy]\nfollow_imports = silent\n"
        "[mypy-scipy.*,pandas.*,xarray.*,dask.*]\nfollow_imports = skip\nignore_missing_imports = true\n"
    )
    is_installed = "site-packages" in PACKAGE.parts
    output = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "user.py"],
        cwd=tmp_path,
        env={**os.environ, **({} if is_installed else {"MYPYPATH": str(PACKAGE.parent)})},
        capture_output=True,
        text=True,
    ).stdout
    types = [
        line.split('"')[1].removeprefix("builtins.") for line in output.splitlines() if "Revealed" in line
    ]
    assert types == list(revealed.values()), output
    assert "Success" in output, output
