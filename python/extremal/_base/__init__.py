"""What every step shares: errors, notes, options, results and parallel runs."""
