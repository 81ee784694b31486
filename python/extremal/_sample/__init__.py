"""From the user's data to the sample that a model is fitted to."""
