"""A result to a report, and a report to a file."""
