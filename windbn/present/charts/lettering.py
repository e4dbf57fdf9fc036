"""A diagram's text: the fonts that have its letters, its width, and its lines. Lengths are in points."""

import re
from functools import cache, lru_cache

from windbn.present.text import visible

LEADING = 1.3
"""The height of a line, in font sizes."""

_FONT = "DejaVu Sans"  # it ships with matplotlib, so a diagram has the same size everywhere
_WORD = re.compile(r"[^ _+/.\-\[]*[ _+/.\-]+|\[?[^ _+/.\-\[]+[ _+/.\-]*|\[")
_LETTER = re.compile(r"\\u[0-9a-f]{4}|\\U[0-9a-f]{8}|.", re.DOTALL)
_LONGEST = 600
_HINTING = 1.04  # letters that are fitted to pixels come out a little wider


@cache
def _family(letter: str) -> str | None:
    """An installed font that has this letter."""
    from matplotlib import font_manager

    regular = {each.name for each in font_manager.fontManager.ttflist if (each.style, each.weight) == ("normal", 400)}
    for name in [_FONT, *sorted(regular)]:
        if ord(letter) in _letters(name):
            return name
    return None


@cache
def _letters(family: str) -> frozenset[int]:
    from matplotlib import font_manager

    if family.startswith(("Last Resort", "cm", "STIXNonUni", "STIXSize")):  # their glyphs are not those of the codes
        return frozenset()
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):
        return frozenset()


def families(text: str) -> list[str]:
    """The fonts that together show the text."""
    return list(dict.fromkeys([_FONT, *filter(None, map(_family, text.replace("\n", "")))]))


def legible(text: str, *, is_any_font: bool = True) -> str:
    """The text with each letter that no font has spelt as its code, because empty boxes would make names look alike.

    A diagram picks a font for each text. A chart has only those of matplotlib's settings, so not ``is_any_font``.
    """
    if len(text) > _LONGEST:
        text = f"{text[: _LONGEST // 2]}…{text[-_LONGEST // 2 :]}"
    from matplotlib import rcParams

    def is_shown(letter: str) -> bool:
        if letter.isascii() or is_any_font:
            return bool(_family(letter))
        return any(ord(letter) in _letters(family) for family in rcParams["font.family"])

    return "".join(each if is_shown(each) else ascii(each)[1:-1] for each in visible(text))


@lru_cache(maxsize=4096)
def _width(line: str) -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(family=families(line), style="normal", weight="normal", size=1)
    return text_to_path.get_text_width_height_descent(f"|{line}|", font, ismath=False)[0]


def width(text: str, size: float) -> float:
    """The width of the longest line of a legible text."""
    return _HINTING * size * max(sum(_width(letter) - _width("") for letter in line) for line in text.split("\n"))


def height(text: str, size: float) -> float:
    return LEADING * size * (text.count("\n") + 1) if text else 0.0


def wrap(text: str, room: float, size: float, most: int = 3) -> str:
    """A user's text in at most ``most`` lines. One that needs more loses its middle, as names differ at their ends."""
    lines = [""]
    for word in _WORD.findall(text := legible(text)):
        for piece in [word] if width(word.rstrip(), size) <= room else _LETTER.findall(word):
            if lines[-1] and width((lines[-1] + piece).rstrip(), size) > room:
                lines.append("")
            lines[-1] += piece
    if len(lines) > most:
        letters, end = _LETTER.findall(text), ""
        start = "" if most > 1 else "".join(_LETTER.findall(lines[0])[: len(_LETTER.findall(lines[0])) // 2])
        while letters and width(f"{start}…{letters[-1]}{end}", size) <= room:
            end = letters.pop() + end
        lines[most - 1 :] = [f"{start}…{end}"]
    return "\n".join(line.rstrip() for line in lines)


def widest_word(text: str, size: float) -> float:
    """The least room in which no word of a user's text is broken."""
    return max((width(word.rstrip(), size) for word in _WORD.findall(legible(text))), default=0)
