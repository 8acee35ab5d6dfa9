"""Published algorithms that the dissertation on A-Teams for the PCTSP compares with, and HMGC."""
