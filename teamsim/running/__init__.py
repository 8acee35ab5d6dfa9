"""One run from its start to its result: solve, resume, replay, and the run folder."""
