"""Damaged copies of a good model file."""

import random
import re


def damaged(text, piece, extras, seed):
    """The text with one or two of its pieces replaced by another of them, or by one of ``extras``."""
    source = random.Random(seed)
    pieces = re.findall(piece, text)
    spare = [*pieces, *extras]
    for _ in range(source.randint(1, 2)):
        pieces[source.choice([at for at, each in enumerate(pieces) if len(each.strip()) > 1])] = source.choice(spare)
    return "".join(pieces)
