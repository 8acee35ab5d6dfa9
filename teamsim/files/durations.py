"""Lengths of time as people write them. teamsim counts them in minutes."""

import re

MINUTES_PER_HOUR = 60
_SECONDS_PER_MINUTE = 60

_ON_A_CLOCK = re.compile(r"(?P<hours>\d+):(?P<minutes>[0-5]\d)(:(?P<seconds>[0-5]\d(\.\d+)?))?", re.ASCII)
_AMOUNT = r"\d+(?:[.,]\d+)?"
_WITH_UNITS = re.compile(
    rf"""
    (?: (?P<hours>{_AMOUNT}) \s* (?: hours? | hrs? | h ) \s* )?
    (?:
        (?P<minutes>{_AMOUNT}) \s*
        (?: minutes? | mins? | (?(hours) (?: m | $ ) | (?!) ) )  # A bare m is metres, unless after hours.
        \s*
    )?
    (?: (?P<seconds>{_AMOUNT}) \s* (?: seconds? | secs? | s ) )?
    """,
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


def minutes_in(text: str) -> float | None:
    """The minutes in `8h`, `1h30`, `90 min`, `45s`, `0:35` or `1:05:30`. None for anything else, a plain
    number included."""
    text = text.strip()
    found = _ON_A_CLOCK.fullmatch(text) or _WITH_UNITS.fullmatch(text)
    if found is None or not text:
        return None
    parts = found.group("hours", "minutes", "seconds")
    hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    return hours * MINUTES_PER_HOUR + minutes + seconds / _SECONDS_PER_MINUTE


def show_minutes(minutes: float) -> str:
    """To the nearest minute, or second if it is under ten minutes."""
    if minutes < 10:
        whole, seconds = divmod(round(minutes * _SECONDS_PER_MINUTE), _SECONDS_PER_MINUTE)
        return f"{whole} min {seconds} s" if seconds else f"{whole} min"
    hours, rest = divmod(round(minutes), MINUTES_PER_HOUR)
    if not hours:
        return f"{rest} min"
    return f"{hours} h {rest} min" if rest else f"{hours} h"
