"""The search of the default team."""
