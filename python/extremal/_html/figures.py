"""Plots as pictures inside a page."""

import base64
import contextlib
import io
import re
import warnings
from collections.abc import Iterator

from .._base.extras import import_extra
from .._base.types import Axes
from .markup import Markup, tag

# In inches: the text of an A4 or a Letter page.
_WIDTH = 7.2
# Lines and maps with more points than this are drawn in pixels, which keeps the file small.
_MOST_POINTS = 1000
_DOTS_PER_INCH = 200
# Letters stay text, so the browser finds a font for any script. The salt makes the file repeatable.
_SETTINGS = {
    "svg.fonttype": "none",
    "svg.hashsalt": "extremal",
    "font.size": 9,
    "axes.titlesize": "medium",
    "axes.formatter.useoffset": False,
}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@contextlib.contextmanager
def page_style() -> Iterator[None]:
    """The same look whatever style the user has set, such as a dark one or TeX."""
    with import_extra("matplotlib.style").context(["default", _SETTINGS]), warnings.catch_warnings():
        # Matplotlib's own font only measures the letters.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


def panels(count: int, height: float, width: float = _WIDTH) -> list[Axes]:
    """On a figure that pyplot does not know, so that no window opens and no notebook shows it."""
    figure = import_extra("matplotlib.figure").Figure((width, height), layout="constrained")
    import_extra("matplotlib.backends.backend_agg").FigureCanvasAgg(figure)
    return list(figure.subplots(1, count, squeeze=False).flat)


def picture(ax: Axes, caption: str) -> Markup:
    """The whole figure that ax lies on."""
    for panel in ax.figure.axes:
        # These hold the user's names, in which dollar signs begin no formula.
        for label in (panel.title, panel.xaxis.label, panel.yaxis.label):
            label.set_parse_math(False)
        for line in panel.lines:
            line.set_rasterized(len(line.get_xydata()) > _MOST_POINTS)
        for colours in panel.collections:
            values = colours.get_array()
            if values is not None and (values.ndim > 1 or values.size > _MOST_POINTS):
                colours.set_rasterized(True)
    drawing = io.StringIO()
    ax.figure.savefig(drawing, format="svg", dpi=_DOTS_PER_INCH, metadata=_NO_METADATA)
    encoded = base64.b64encode(_NOT_IN_XML.sub(" ", drawing.getvalue()).encode(errors="replace")).decode()
    image = tag("img", src=f"data:image/svg+xml;base64,{encoded}", alt=caption.partition(". ")[0])
    return tag("figure", image, tag("figcaption", caption))
