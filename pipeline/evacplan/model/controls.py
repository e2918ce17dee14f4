"""Controls: the changes that a plan orders to the roads or the shelters."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from evacplan.model.case import Case


class Control(ABC):
    """A change that a plan orders, such as reversed lanes. `decisions` has the kinds.

    The replay, the trials and the queue model know none of them: each takes `Case.under` a
    plan's controls.
    """

    proviso: ClassVar[str]
    """What a stress test tells its reader about this control."""

    @abstractmethod
    def applied(self, case: "Case") -> "Case":
        """The case as this control leaves it."""
