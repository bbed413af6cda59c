"""An SVG as a PDF. vl-convert cannot embed a font of bitmaps, as colour emoji are, so it gets those as images."""

import re
from base64 import b64encode
from functools import cache
from xml.etree import ElementTree

import vl_convert

from tbnlang.drawing import canvas, lettering
from tbnlang.model import TbnError

_LABEL = re.compile(r"<text .*?</text>")
_PPI = 600  # a pixel is a point at most, short of a poster


def pdf(svg: str) -> tuple[bytes, list[str]]:
    """The content, and a note if some of its text is no longer text."""
    if (content := _converted(svg)) is not None:
        return content, []
    fit = cache(_embeddable)
    if (content := _converted(_LABEL.sub(lambda label: fit(label[0]), svg))) is None:
        raise TbnError("this picture could not be turned into a PDF", "write an `.svg` or a `.png`")
    return content, ["labels with emoji are images, as their font does not go into a PDF"]


def _converted(svg: str) -> bytes | None:
    try:
        return vl_convert.svg_to_pdf(svg)
    except RuntimeError:
        return None


def _embeddable(label: str) -> str:
    """The label, or an image of it in the same place. That has room on both sides, for any anchor."""
    if label.isascii():
        return label
    node = ElementTree.fromstring(label)
    x, baseline, size = (float(node.attrib[name]) for name in ("x", "y", "font-size"))
    reach = lettering.width(node.text or "", size, bold=True)
    left, top, width, height = x - reach, baseline - 1.5 * size, 2 * reach, 2 * size
    alone = canvas.cutout(label, left, top, width, height)
    if _converted(alone) is not None:
        return label
    image = b64encode(vl_convert.svg_to_png(alone, ppi=_PPI)).decode()
    return canvas.element("image", href=f"data:image/png;base64,{image}", x=left, y=top, width=width, height=height)
