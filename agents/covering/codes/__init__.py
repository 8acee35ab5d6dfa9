"""Agents that use the structure of a code: symmetry, linearity and constructions."""
