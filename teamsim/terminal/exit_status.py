"""How a command ends, when not with 0."""

FAILED = 1
"""It ran, and the answer is no: a solution is invalid, a replay differs, or a run has failed."""
BAD_INPUT = 2


def after_signal(number: int) -> int:
    """The shells' convention."""
    return 128 + number
