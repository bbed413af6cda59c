"""The letters of a sequence. Each base is the set of those that it may be, as four bits."""

from tbnlang.model.errors import TbnError

IUPAC = "-ACMGRSVTWYHKDBN"  # by their bits, which are A, C, G and T from the lowest
_BITS = {letter: bits for bits, letter in enumerate(IUPAC) if bits} | {"U": 8}
_OPPOSITE = bytes(int(f"{bits % 16:04b}"[::-1], 2) for bits in range(256))
ANY = _BITS["N"]
AS_THYMINE = "`U` is read as `T`, and the energies of a sequence are those of DNA"


def bases_of(letters: str) -> bytes:
    return bytes(_BITS.get(letter, ANY) for letter in letters.upper())


def letters_of(bases: bytes) -> str:
    return "".join(map(IUPAC.__getitem__, bases))


def first_stranger(text: str) -> int | None:
    """The place of the first character that is neither a base nor a space."""
    return next(
        (k for k, each in enumerate(text) if not each.isspace() and not (each.isascii() and each.upper() in _BITS)),
        None,
    )


def no_base(character: str) -> TbnError:
    return TbnError(
        f"`{character}` is not a base", f"the letters are A, C, G and T, and IUPAC's {', '.join('RYSWKMBDHVN')}"
    )


def reverse_complement(bases: bytes) -> bytes:
    return bases[::-1].translate(_OPPOSITE)


def in_common(one: bytes, other: bytes) -> bytes:
    """It has a 0 where they disagree."""
    return (int.from_bytes(one) & int.from_bytes(other)).to_bytes(len(one))


def is_blank(bases: bytes) -> bool:
    """Whether each could be any."""
    return {ANY} >= set(bases)


def is_definite(bases: bytes) -> bool:
    return {1, 2, 4, 8} >= set(bases)
