"""Figures, tables and the HTML page, for a run or a study."""
