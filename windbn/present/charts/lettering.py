"""A diagram's text: the fonts that have its letters, its width, and its lines. Lengths are in points."""

import re
from functools import cache, lru_cache

from windbn.present.text import visible

LEADING = 1.3
"""The height of a line, in font sizes."""

_FONT = "DejaVu Sans"  # it ships with matplotlib, so a diagram has the same size everywhere
# A line may break after a space or one of _+/.- and before a bracket.
_WORD = re.compile(r"[^ _+/.\-\[]*[ _+/.\-]+|\[?[^ _+/.\-\[]+[ _+/.\-]*|\[")
# A letter that is spelt as its code stays in one piece.
_LETTER = re.compile(r"\\u[0-9a-f]{4}|\\U[0-9a-f]{8}|.", re.DOTALL)
_LONGEST = 600  # characters
_HINTING = 1.04  # letters that are fitted to pixels come out a little wider


@cache
def _family(letter: str) -> str | None:
    """Return the name of an installed font that has this letter, or None if there is none."""
    from matplotlib import font_manager

    regular = {each.name for each in font_manager.fontManager.ttflist if (each.style, each.weight) == ("normal", 400)}
    for name in [_FONT, *sorted(regular)]:
        if ord(letter) in _letters(name):
            return name
    return None


@cache
def _letters(family: str) -> frozenset[int]:
    """Return the codes of the letters that a font has."""
    from matplotlib import font_manager

    if family.startswith(("Last Resort", "cm", "STIXNonUni", "STIXSize")):  # their glyphs are not those of the codes
        return frozenset()
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()


def families(text: str) -> list[str]:
    """Return the fonts that together show the text."""
    needed = [_family(letter) for letter in text if letter != "\n"]
    return list(dict.fromkeys([_FONT, *filter(None, needed)]))


def legible(text: str, *, is_any_font: bool = True) -> str:
    """Return a text in which each letter that no font has is spelt as its code. Empty boxes would all look alike.

    Args:
        text: A user's text. A very long one loses its middle.
        is_any_font: Whether any installed font may be used, as in a diagram. A chart has only those of matplotlib's
            settings.
    """
    from matplotlib import rcParams

    if len(text) > _LONGEST:
        text = f"{text[: _LONGEST // 2]}…{text[-_LONGEST // 2 :]}"

    def is_shown(letter: str) -> bool:
        if letter.isascii() or is_any_font:
            return bool(_family(letter))
        return any(ord(letter) in _letters(family) for family in rcParams["font.family"])

    return "".join(each if is_shown(each) else ascii(each)[1:-1] for each in visible(text))


@lru_cache(maxsize=4096)
def _width_between_bars(line: str) -> float:
    """Return a line's width at the size 1, with a bar at each end so that spaces count."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(family=families(line), style="normal", weight="normal", size=1)
    return text_to_path.get_text_width_height_descent(f"|{line}|", font, ismath=False)[0]


def width(text: str, size: float) -> float:
    """Return the width of the longest line of a legible text."""
    bars = _width_between_bars("")
    widths = [sum(_width_between_bars(letter) - bars for letter in line) for line in text.split("\n")]
    return _HINTING * size * max(widths)


def height(text: str, size: float) -> float:
    """Return the height of a text's lines. An empty text has none."""
    return LEADING * size * (text.count("\n") + 1) if text else 0.0


def wrap(text: str, room: float, size: float, most: int = 3) -> str:
    """Return a user's text, made legible, in at most ``most`` lines that are no wider than ``room``.

    A text that needs more lines loses its middle, because names tend to differ at their ends.
    """
    text = legible(text)
    lines = [""]
    for word in _WORD.findall(text):
        fits_a_line = width(word.rstrip(), size) <= room
        pieces = [word] if fits_a_line else _LETTER.findall(word)
        for piece in pieces:
            if lines[-1] and width((lines[-1] + piece).rstrip(), size) > room:
                lines.append("")
            lines[-1] += piece

    if len(lines) > most:
        start = ""
        if most == 1:  # the one line must hold both ends
            first_line = _LETTER.findall(lines[0])
            start = "".join(first_line[: len(first_line) // 2])
        lines[most - 1 :] = [_with_end(f"{start}…", text, room, size)]
    return "\n".join(line.rstrip() for line in lines)


def _with_end(start: str, text: str, room: float, size: float) -> str:
    """Return ``start``, followed by as much of the end of a text as there is room for."""
    letters, end = _LETTER.findall(text), ""
    while letters and width(start + letters[-1] + end, size) <= room:
        end = letters.pop() + end
    return start + end


def widest_word(text: str, size: float) -> float:
    """Return the least room in which no word of a user's text is broken."""
    return max((width(word.rstrip(), size) for word in _WORD.findall(legible(text))), default=0)
