"""A method keeps the colour that it was first drawn in, for as long as the kernel lives."""

from collections.abc import Sequence

PALETTE_SIZE = 14  # as in theme.js

_numbers: dict[tuple[str, int], int] = {}


def colours_of(methods: Sequence[str]) -> list[int]:
    """Give each line of one picture its place in the palette. A method's twin has its own."""
    colours: list[int] = []
    for i, method in enumerate(methods):
        number = _numbers.setdefault((method, methods[:i].count(method)), len(_numbers))
        wishes = [(number + shift) % PALETTE_SIZE for shift in range(PALETTE_SIZE)]
        colours.append(next((colour for colour in wishes if colour not in colours), wishes[0]))
    return colours
