"""From a sequence of tests to a choice."""
