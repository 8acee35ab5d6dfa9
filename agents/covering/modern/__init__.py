"""The search of the default team, for any graph or code."""
