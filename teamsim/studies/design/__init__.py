"""Which runs a study makes, and which it compares."""
