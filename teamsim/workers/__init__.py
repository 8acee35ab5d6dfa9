"""The pool of worker processes, what runs in them, and the watchdog."""
