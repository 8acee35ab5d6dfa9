"""The heuristics of Guilherme Brandt's report on ring-star design, for the course MO420 at Unicamp."""
