"""Fonts for the letters that a figure's own font lacks, such as those of a Japanese file name."""

from functools import lru_cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font, StyleFlags
from matplotlib.text import Text


def add_fallbacks(figure: Figure) -> None:
    """Let each text fall back on installed fonts that have its letters."""
    ticks = [label for axes in figure.axes for label in axes.get_xticklabels() + axes.get_yticklabels()]
    for text in {*ticks, *figure.findobj(Text)}:
        letters = frozenset(filter(str.isprintable, text.get_text()))
        own_font = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        if missing := _lacking(own_font, letters):
            text.set_fontfamily([*text.get_fontfamily(), *_families_with(missing)])


@lru_cache(maxsize=256)
def _families_with(letters: frozenset[str]) -> list[str]:
    """Families that between them have as many of `letters` as this machine can print."""
    families = []
    for path in _installed():
        try:
            font = FT2Font(path)
            missing = _lacking(font, letters)
            if missing == letters or font.style_flags != StyleFlags.NORMAL:
                continue
            font_manager.fontManager.addfont(path)  # matplotlib's own list may be older than the font
        except (OSError, RuntimeError):  # a broken font, or one of bitmaps
            continue
        families.append(font.family_name)
        letters = missing
        if not letters:
            break
    return families


def _installed() -> list[str]:
    """The font files: matplotlib's default first, then TrueType ones, which embed best in a PDF."""
    default = font_manager.findfont("DejaVu Sans")
    others = sorted(font_manager.findSystemFonts(), key=lambda path: (not path.endswith(".ttf"), path))
    return [default, *others]


def _lacking(font: FT2Font, letters: frozenset[str]) -> frozenset[str]:
    return frozenset(letter for letter in letters if not font.get_char_index(ord(letter)))
