"""Lower bounds and proofs. Each TOML file here is a method of `teamsim bound`.

An edge is coded as tail * n + head, which is its index in the flattened cost matrix. With symmetric costs the
tail is the lower end.
"""
