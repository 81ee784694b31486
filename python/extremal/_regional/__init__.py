"""Regional frequency analysis: many sites in one flood-index model."""
