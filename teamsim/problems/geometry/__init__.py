"""Vertices and the costs between them, which tours and rings share."""
