"""What a stage or a check may have to say about a file. None of these does anything by itself.

`Table.with_findings` takes the rows of an `Exclusion` or a `Fault` out of use, and `report.warn`
passes each `Doubt` on to the user.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from tailplan.core.checks import Mask
from tailplan.core.errors import InputError


@dataclass(frozen=True)
class Note:
    """Something that was decided in reading, for the page's account of it."""

    topic: str
    text: str


@dataclass(frozen=True, eq=False)
class Doubt:
    """A sign that the file may mean something else. It becomes a warning, and drops no row."""

    message: str
    remedy: str = ""
    #: The lines concerned, of which the warning names the first. With none, it names the file.
    lines: Any = ()


@dataclass(frozen=True, eq=False)
class Exclusion:
    """Rows that are in order, but are not wanted."""

    rows: Mask


@dataclass(frozen=True, eq=False)
class Fault:
    """Invalid rows. They stop the reading, unless the user allows ``skip_invalid``."""

    rows: Mask
    #: What is wrong with one of them, given its position.
    cause: Callable[[int], str]
    #: What to do instead, if skipping them would bias the answer.
    remedy: str = ""
    #: The rows whose cell ``blank="zero"`` would read.
    blank: Mask | None = None
    #: Whether one cell is lost, and the rest of its row stays in use.
    cell_only: bool = False


Finding: TypeAlias = Note | Doubt | Exclusion | Fault
Findings: TypeAlias = Iterator[Finding]


class OptionsNeededError(InputError):
    """A refusal that other options may mend.

    Attributes
    ----------
    settings : dict
        Our best guess at those options. None takes one away.
    unknown : tuple, optional
        A header that the file lacks, and the one that was likely meant, or None.
    """

    def __init__(
        self, message: str, unknown: tuple[str, str | None] | None = None, **settings: Any
    ) -> None:
        super().__init__(message)
        self.settings, self.unknown = settings, unknown
