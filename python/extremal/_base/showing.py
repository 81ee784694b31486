"""Lets a result show itself as HTML without depending on _html, which is imported on first use."""

import contextlib
import importlib
import os
import warnings
from collections.abc import Iterator
from pathlib import Path

from .errors import DataError, ExtremalWarning

FilePath = str | os.PathLike[str]


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """A result gave its warnings when it was made, so showing it does not give them again."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ExtremalWarning)
        yield


def html_of(name: str, result: object, **options: object) -> str:
    """What the module of this name in _html renders."""
    module = importlib.import_module(f".._html.{name}", __package__)
    with quietly():
        return str(module.render(result, **options))


def write_page(name: str, result: object, path: FilePath, **options: object) -> None:
    try:
        file = Path(path)
    except TypeError:
        file = None
    # The ending makes a browser open the file, and keeps a slip from overwriting the data.
    if file is None or file.suffix.lower() not in (".html", ".htm"):
        raise DataError(f"path must name a file that ends in .html, such as 'report.html'; got {path!r:.80}")
    if not file.parent.is_dir():
        raise DataError(f"path is in the folder {str(file.parent)!r}, which does not exist; make it first")
    file.write_text(html_of(name, result, **options), encoding="utf-8", errors="replace")
