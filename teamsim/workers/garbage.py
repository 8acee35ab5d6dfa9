"""How often a process of our own looks for garbage."""

import gc

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def collect_less_often() -> None:
    """Imports and compiling make many objects that stay. With Python's own threshold of 700, a tenth of their
    time goes on looking through those."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
