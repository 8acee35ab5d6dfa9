"""Compiled parts that the ring-star agents share."""
