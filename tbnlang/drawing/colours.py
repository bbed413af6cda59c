"""The colours of pictures. Red is kept for what is wrong, unproven or highest."""

import colorsys
from typing import NamedTuple

PAPER = "#ffffff"
INK = "#1c2330"
MUTED = "#566070"
RULE = "#d3d8e0"
GROUP = "#f3f5f8"
ALERT = "#c81414"
ACCENT = "#1f5fbf"
NEW = "#fff6d6"
NEW_EDGE = "#a87900"

_FIRST = ("1f66c1", "ee8f1c", "12805c", "8a4bbf", "56b9e9", "8a5a2b", "e98fc3", "a9c23f", "2b3a78", "e9c929", "4cc7b0")
_GOLDEN = 0.6180339887
_Rgb = tuple[float, ...]


class Shades(NamedTuple):
    """The colours of one site.

    A site is filled with `solid` and lettered in `on_solid`; its complement is `pale`; `line` joins them.
    """

    solid: str
    on_solid: str
    pale: str
    line: str

    def paint(self, starred: bool) -> tuple[str, str]:
        """The fill of a site or its complement, and the ink to letter it in."""
        return (self.pale, INK) if starred else (self.solid, self.on_solid)


NEUTRAL = Shades(MUTED, PAPER, PAPER, MUTED)


def shades(index: int) -> Shades:
    """The colour of the index-th pair of sites. Past the chosen ones, neighbours are far apart in hue."""
    if index < len(_FIRST):
        rgb: _Rgb = tuple(byte / 255 for byte in bytes.fromhex(_FIRST[index]))
    else:
        hue = 0.07 + 0.83 * (index * _GOLDEN % 1)
        rgb = colorsys.hls_to_rgb(hue, (0.3, 0.66, 0.44)[index % 3], 0.6)
    light = sum(share * part**2.2 for share, part in zip((0.2126, 0.7152, 0.0722), rgb, strict=True)) > 0.18
    return Shades(_mix(rgb, 0, 0), "#000000" if light else PAPER, _mix(rgb, 1, 0.88), _mix(rgb, 0, 0.14 * light))


def _mix(rgb: _Rgb, grey: float, share: float) -> str:
    return "#" + bytes(round(255 * (part + (grey - part) * share)) for part in rgb).hex()
