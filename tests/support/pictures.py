"""Reads what an SVG picture holds."""

import itertools
import re
from collections import namedtuple
from xml.etree import ElementTree

from tbnlang.render.picture import svg

Cell = namedtuple("Cell", "text left right top bottom fill")


def placed(picture):
    """Every element, with its tag and the origin that its groups give it."""

    def walk(node, x, y):
        if moved := re.fullmatch(r"translate\((\S+) (\S+)\)", node.get("transform", "")):
            x, y = x + float(moved[1]), y + float(moved[2])
        yield node.tag.partition("}")[2], node, x, y
        for child in node:
            yield from walk(child, x, y)

    return list(walk(ElementTree.fromstring(picture.encode()), 0, 0))


def texts(subject):
    return [node.text for tag, node, _, _ in placed(svg(subject)) if tag == "text"]


def words(subject):
    return " ".join(texts(subject))


def cells(picture):
    """The sites as drawn, without the samples in the key."""
    found = []
    for (tag, box, x, y), (_, label, _, _) in itertools.pairwise(placed(picture)):
        if tag == "rect" and box.get("rx") == "3" and label.text not in ("x", "x*"):
            width, height = float(box.get("width")), float(box.get("height"))
            found.append(Cell(label.text, x, x + width, y, y + height, box.get("fill")))
    return found
