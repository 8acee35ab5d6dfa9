"""The heuristics and teams that teamsim ships, one package for each problem."""
