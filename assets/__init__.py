"""Styles, scripts, lessons and the atlas."""

from importlib.resources import files


def read_text(*names: str) -> str:
    """The named assets, joined."""
    return "\n".join(files(__name__).joinpath(name).read_text(encoding="utf-8") for name in names)
