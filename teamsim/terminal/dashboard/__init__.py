"""Shows a search while it runs: as a full screen on a terminal, and as plain lines elsewhere.

`observers` decides when to draw, `frame` lays out the screen, and each `_panel` module fills a given width
and height with lines.
"""
