"""Colours for shelters and methods, the same in sumo-gui and in plots."""

# Okabe and Ito's colours for colour-blind readers, then some of Paul Tol's muted ones.
_COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9",
    "#332288", "#999933", "#882255", "#44AA99", "#AA4499", "#117733",
)  # fmt: skip


def colour_of(number: int) -> str:
    return _COLOURS[number % len(_COLOURS)]
