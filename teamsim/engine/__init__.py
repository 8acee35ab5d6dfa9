"""Agents, memories, the simulated clock and the run record. Nothing here knows a problem."""
