"""Tabu search, alone and inside HMGC."""
