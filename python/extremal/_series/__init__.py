"""From a series in time to its independent extremes."""
