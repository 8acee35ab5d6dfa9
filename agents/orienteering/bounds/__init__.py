"""The teams of `teamsim bound`."""
