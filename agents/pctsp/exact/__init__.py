"""The PCTSP as an integer program, for the agents that prove bounds or solve parts exactly."""
