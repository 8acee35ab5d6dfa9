"""HMGC, the improvement heuristic by column generation, for any problem whose solutions are sets."""
