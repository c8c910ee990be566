"""Product rollover under an uncertain approval date."""
