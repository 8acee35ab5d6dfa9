"""`python -m teamsim`."""

from teamsim.terminal.app import main

main()
