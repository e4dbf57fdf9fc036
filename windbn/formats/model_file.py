"""A model's file, as the readers get it."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ModelFile:
    """A file that has been found and read.

    Attributes:
        name: What messages call it: its path as the user gave it, or a bundled model's name.
        path: Where it is.
        text: What it holds.
    """

    name: str
    path: Path
    text: str
