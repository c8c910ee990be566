"""Stage 4: functions from a table to its findings. They change nothing, and only report."""
