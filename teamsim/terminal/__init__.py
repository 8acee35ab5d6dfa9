"""The command line and the dashboard: thin layers over the Python API.

A command imports what it needs only when it runs, so that `--help` does not wait for NumPy.
"""
