"""The newsvendor, plain or hedged by a tranche."""
