"""The parts that the covering heuristics share, most of them compiled."""
