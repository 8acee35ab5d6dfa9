"""Compiled parts that the covering heuristics share."""
