"""`teamsim.solve_many`: a run for each of many instances, side by side."""
