"""Standard populations."""

from dataclasses import dataclass

from twmort.reference.files import read_toml


@dataclass(frozen=True)
class Standard:
    """The age groups' lower bounds and their weights. The last group is open."""

    ages: tuple[int, ...]
    weights: tuple[int, ...]


STANDARDS = {
    name: Standard(tuple(map(int, weights)), tuple(weights.values()))
    for name, weights in read_toml("standards.toml").items()
}
