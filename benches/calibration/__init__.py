"""python -m benches.calibration: the papers' simulation designs, through the public API."""
