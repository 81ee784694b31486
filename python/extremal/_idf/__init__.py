"""Intensity, duration and frequency of rain."""
