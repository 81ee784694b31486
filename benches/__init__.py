"""Timings and simulation studies. They are too long, or too dependent on the machine, for the tests."""
