"""The manual as a site, by `make docs`. What only a site needs is added here, so the pages stay plain."""

import itertools
import re
import tempfile
import textwrap
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.writers.html5 import HTML5Translator

import extremal

project = "extremal"
release = extremal.__version__
html_theme = "furo"
html_title = "extremal"
html_show_copyright = False
extensions = [
    "matplotlib.sphinxext.plot_directive",
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
]
html_math_renderer = "mathml"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "py:obj"
templates_path = ["templates"]
autodoc_typehints = "none"
numpydoc_show_class_members = False
plot_formats = [("png", 90)]
plot_html_show_formats = False
plot_html_show_source_link = False
plot_working_directory = tempfile.mkdtemp()

_EXAMPLE = re.compile(r"```python\n(.*?)```", re.DOTALL)
_BESIDE_BENCHES = re.compile(r"\]\(\.\./benches/(\w+)/README\.md")
_MODULES = (extremal, extremal.batch, extremal.bootstrap, extremal.simulate)


def _with_pictures(name: str, page: str) -> str:
    """Runs a page's examples in turn, and shows each one's figures under it."""
    numbers = itertools.count()

    def directive(example: re.Match[str]) -> str:
        number = next(numbers)
        context = "close-figs" if number else "reset"
        body = f":context: {context}\n:filename-prefix: {name}-{number}\n:include-source:\n\n{example[1]}"
        return f"```{{eval-rst}}\n.. plot::\n{textwrap.indent(body, '   ')}```"

    return _EXAMPLE.sub(directive, page) if ".plot" in page else page


def _prepare(app: Sphinx, name: str, source: list[str]) -> None:
    if name == "index":
        readme = (Path(app.srcdir).parent / "README.md").read_text("utf-8")
        # The side bar takes the place of the README's list of pages.
        source[0] = readme.partition("## Manual")[0].replace("](docs/", "](") + source[0]
    elif name != "reference":
        source[0] = _with_pictures(name, _BESIDE_BENCHES.sub(r"](generated/\1.md", source[0]))


def _write_reference(app: Sphinx, config: Config) -> None:
    text = "API reference\n=============\n"
    for module in _MODULES:
        name = module.__name__
        members = [member for member in module.__all__ if callable(getattr(module, member))]
        text += f"\n{name}\n{'-' * len(name)}\n\n.. currentmodule:: {name}\n\n.. autosummary::\n"
        text += "   :toctree: generated\n   :nosignatures:\n\n"
        text += "".join(
            f"   {member}\n" for member in sorted(members, key=lambda key: (key[0].isupper(), key))
        )
    (Path(app.srcdir) / "reference.rst").write_text(text, "utf-8")


def _copy_results(app: Sphinx, config: Config) -> None:
    """The manual links to the tables that lie beside the benches, so the site needs them too."""
    folder = Path(app.srcdir) / "generated"
    folder.mkdir(exist_ok=True)
    for page in Path(app.srcdir).parent.glob("benches/*/README.md"):
        text = page.read_text("utf-8").replace("](../../docs/", "](../")
        (folder / f"{page.parent.name}.md").write_text(f"---\norphan: true\n---\n{text}", "utf-8")


def _formula(writer: HTML5Translator, node: nodes.Element) -> None:
    """As MathML, which a browser shows with no script and no network."""
    is_inline = isinstance(node, nodes.math)
    formula = convert(node.astext(), display="inline" if is_inline else "block")
    writer.body.append(formula if is_inline else f'<div style="padding: 0.6em 0">{formula}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_formula, None), (_formula, None))
    app.connect("source-read", _prepare)
    # Before autosummary looks for it.
    app.connect("config-inited", _write_reference)
    app.connect("config-inited", _copy_results)
