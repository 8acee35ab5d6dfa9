"""The heuristics of Brandt's report on ring-star design."""
