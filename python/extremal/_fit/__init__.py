"""Fits, and the intervals that come from them."""
