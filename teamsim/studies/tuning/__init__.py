"""The search for a better team, and the test of the one that it finds."""
