"""What every step shares: errors, the input gate, options, results and parallel runs."""
