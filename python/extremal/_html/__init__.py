"""Results as HTML: in a notebook, and as pages. _base.showing finds each module by its name."""
