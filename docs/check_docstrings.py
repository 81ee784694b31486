"""Checks the docstring of every public function and method, as help() shows it, with numpydoc's linter."""

import sys

from numpydoc.validate import validate

import extremal
from extremal._help.assemble import public_functions

# Of numpydoc's codes: a docstring with a summary and known sections in order; every parameter, and no
# other, in order with a type and a description; and a described result.
FOR_ALL = {"GL06", "GL07", "GL08", "SS01", "PR01", "PR02", "PR03", "PR04", "PR07", "PR10", "RT01", "RT03"}
# A function, unlike a method, needs an example too. The tests run them.
EXAMPLE = "EX01"


def faults() -> list[str]:
    found = []
    for name, function in public_functions(extremal):
        is_method = "." in function.__qualname__
        errors = dict(validate(f"extremal.{name}")["errors"])
        found += [
            f"{name}: {errors[code]}"
            for code in errors
            if code in FOR_ALL or (code == EXAMPLE and not is_method)
        ]
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
