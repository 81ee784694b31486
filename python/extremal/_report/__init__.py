"""From a record to a report, in one call."""
