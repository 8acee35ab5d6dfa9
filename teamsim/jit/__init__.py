"""The decorators for compiled code, and the cache that keeps it."""
