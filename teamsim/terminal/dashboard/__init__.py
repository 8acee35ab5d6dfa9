"""Shows a search while it runs: as a full screen on a terminal, and as plain lines elsewhere.

- `observers` chooses between the two. The full screen is `live`, which draws and reads `keys` in a thread of
  its own, on a `screen` that it gives back whenever it must.
- `actions` says what each key does: it moves the selection, or steers the run.
- `frame` makes the picture of a `scene`. Each `_view` module fills the space between `header` and `hints`,
  and each `_panel` module a box in one.
"""
