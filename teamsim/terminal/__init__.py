"""The command line and the dashboard: thin layers over the engine."""
