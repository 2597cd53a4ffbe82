"""The notes on single cells, gathered over all the tables of a sheet."""

from collections import defaultdict
from collections.abc import Iterator

from slfem.messages import Text, say
from slfem.sheets.cells import quoted, some
from slfem.sheets.options import option


class Record:
    """The rows in which something other than a plain number was taken, for the notes."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str, float], list[int]] = defaultdict(list)

    def add(self, code: str, row: int, cell: str = "", share: float = 0.0) -> None:
        self._rows[code, cell, share].append(row)

    def notes(self) -> Iterator[Text]:
        flag = option("below_detection")
        for (code, cell, share), rows in self._rows.items():
            count = len(set(rows))
            yield say(code, count=count, rows=some(rows), cell=quoted(cell), share=share, flag=flag)
