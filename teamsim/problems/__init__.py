"""The problems that teamsim ships, one package each."""
