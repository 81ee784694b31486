"""The wording that many docstrings share, and the API tables. `make wording` writes both into place."""
