"""Plots. Results import these on first use, so that Matplotlib stays optional."""
