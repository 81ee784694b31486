"""Checks that the docstrings and docs/api.md are in step with this folder. `--write` brings them into
step."""

import sys

from . import api, docstrings

stale = docstrings.stale_docstrings()
if "--write" in sys.argv:
    docstrings.write(stale)
    api.PAGE.write_text(api.whole_page(), "utf-8")
    sys.exit()
outdated = [f"the docstring of {function.__qualname__}" for function in stale]
outdated += [api.PAGE.name] * (api.whole_page() != api.PAGE.read_text("utf-8"))
advice = [f"{name} is out of step with docs/wording; run `make wording`" for name in outdated]
sys.exit("\n".join([*advice, *docstrings.faults()]) or None)
