"""The rows of a CSV file, whose separator is the one under which it has a header."""

import csv
import re
from collections.abc import Iterator

from antfleet.formats.orders.types import Row, Sheet

_SEPARATORS = ",;\t|"


def read_delimited(content: str) -> Iterator[Sheet]:
    """Yields the text split at each possible separator, the commonest near the top first."""
    for separator in sorted(_SEPARATORS, key=content[:2000].count, reverse=True):
        yield Sheet(list(_rows(content, separator)), separator=separator)


def _rows(content: str, separator: str) -> Iterator[Row]:
    padding_after_quote = re.compile(f'(?<=")[ \xa0]+(?=[{separator}]|$)')
    lines = [padding_after_quote.sub("", line) + "\n" for line in content.split("\n")]
    start = 0
    while start < len(lines):
        following = (lines[index] for index in range(start, len(lines)))
        # Unless it is strict, the reader lets one stray quote swallow the rows after it.
        reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            yield Row(start + 1, [cell.strip() for cell in next(reader)])
            start += reader.line_num
        except csv.Error:
            start += 1
            yield Row(start, [], 'a quote is not closed, or is not doubled as ""')
