"""Data structures and moves that several PCTSP agents share."""
