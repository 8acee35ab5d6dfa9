"""Published algorithms that the dissertation compares with, and HMGC."""
