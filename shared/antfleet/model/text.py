"""Users' text, made safe to show."""

import re

# Control characters, those that turn the direction of writing, and halves of surrogate pairs.
_NOT_TEXT = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spells out each character that a terminal would obey rather than show, as Python does."""
    return _NOT_TEXT.sub(lambda found: ascii(found[0])[1:-1], text)
