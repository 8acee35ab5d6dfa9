"""Lower bounds and proofs. Each TOML file here is a method of `teamsim bound`."""
