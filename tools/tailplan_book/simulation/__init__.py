"""Rollover plans made from simulated samples, for the chapters that study sampling error."""
