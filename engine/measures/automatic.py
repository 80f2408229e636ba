"""What `auto` picks, and why."""

from dataclasses import dataclass

from rarequeue.engine.method import Method
from rarequeue.engine.model import Model


@dataclass(frozen=True)
class Choice:
    """A method, and the reason for it as a clause: "its error stays bounded"."""

    method: Method
    reason: str


def choose(model: Model) -> Choice:
    """The best method for `model`."""
    return Choice(Method("subsolution"), "it is efficient for all stable rates")
