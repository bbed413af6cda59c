"""A page of `help`, and the networks that the examples share. Each example runs as it stands, in a fresh session."""

from typing import NamedTuple


class Topic(NamedTuple):
    """One page of help.

    `names` lead to the topic, and the first is its title. `forms` has one way to write it on each line.
    """

    names: tuple[str, ...]
    summary: str
    forms: str
    text: str
    example: str


def topic(names: str, summary: str, forms: str, text: str, *example: str) -> Topic:
    return Topic(tuple(names.split(", ")), summary, forms, text, "\n".join(example))


PAIR = "monomer top = {a, b}; monomer base = {a*, b*}"
FOUR = f"{PAIR}\nmonomer p = {{a}}; monomer q = {{b}}"
FUELLED = "monomer base = {a*, b*} count 30\nmonomer x = {a, b} count inf; monomer y = {a, b} count inf"
MIXTURE = "monomer top = {a} concentration 100 nM\nmonomer base = {a*} concentration 40 nM"
