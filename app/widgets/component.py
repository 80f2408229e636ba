"""The base of the page's own components."""

from typing import Any

from panel.custom import JSComponent


class Component(JSComponent):
    """As wide as its container, and without Panel's margin."""

    def __init__(self, **params: Any) -> None:
        defaults = {"margin": 0, "sizing_mode": "stretch_width"}
        super().__init__(**defaults | params)  # type: ignore[no-untyped-call]
