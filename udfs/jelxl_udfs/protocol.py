"""How error values and sheets travel between Python and a spreadsheet."""

from enum import Enum

# Neither COM nor Basic can carry an error value out of Python, so it goes as marked text.
ERROR_MARK = "#JEL_ERROR:"
# A button first sends this many rows of each sheet, and is told which sheets to send whole.
PREVIEW_ROWS = 220


class ErrorValue(Enum):
    """By Excel's number for each."""

    VALUE = 2015
    NUMBER = 2036
    NOT_AVAILABLE = 2042

    @property
    def marked(self) -> str:
        return f"{ERROR_MARK}{self.value}"
