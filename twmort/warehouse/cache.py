"""What can be worked out again, kept in files that carry their own key and checksum."""

import json
from collections.abc import Collection, Iterator, Mapping
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import polars as pl

from twmort.warehouse.disk import checksum, remove, replacing
from twmort.warehouse.spares import read_if_there


class Frames(Mapping[str, pl.DataFrame]):
    """Frames that stay compressed, and are unpacked whenever one is asked for."""

    def __init__(self, packed: Mapping[str, bytes]) -> None:
        self.packed = packed

    @classmethod
    def of(cls, frames: Mapping[str, pl.DataFrame]) -> "Frames":
        # A small frame takes a tenth as long as a stream as it does as a file.
        streams = {n: f.write_ipc_stream(None, compression="lz4") for n, f in frames.items()}
        return cls({name: stream.getvalue() for name, stream in streams.items()})

    def __getitem__(self, name: str) -> pl.DataFrame:
        return pl.read_ipc_stream(self.packed[name])

    def __contains__(self, name: object) -> bool:
        return name in self.packed

    def __iter__(self) -> Iterator[str]:
        return iter(self.packed)

    def __len__(self) -> int:
        return len(self.packed)


class Cache:
    """A name holds one entry, so that a new key takes the old one's room.

    Without `scratch`, it is only read.
    """

    def __init__(self, folder: Path, scratch: Path | None) -> None:
        self.folder, self._scratch = folder, scratch

    def get(self, name: str, key: str) -> tuple[Any, Frames] | None:
        """None if the entry is missing, damaged, or under another key."""
        try:
            seal, _, content = (self.folder / name).read_bytes().partition(b"\n")
        except OSError:
            return None
        if seal != _seal(name, key, content):
            return None
        head, _, body = content.partition(b"\n")
        about, sizes = json.loads(head)
        bounds = pairwise(accumulate(sizes.values(), initial=0))
        return about, Frames({n: body[a:b] for n, (a, b) in zip(sizes, bounds, strict=True)})

    def put(self, name: str, key: str, about: Any, frames: Frames) -> None:
        if self._scratch:
            head = json.dumps([about, {n: len(data) for n, data in frames.packed.items()}])
            content = b"".join([head.encode(), b"\n", *frames.packed.values()])
            with replacing(self.folder / name, self._scratch) as aside:
                aside.write_bytes(b"%s\n%s" % (_seal(name, key, content), content))

    def keep_only(self, names: Collection[str]) -> None:
        for path in self.folder.glob("*") if self._scratch else ():
            if path.name not in names:
                remove(path)


def is_entry(file: Path) -> bool:
    """Whether it is whole, under whatever key."""
    seal, _, content = (read_if_there(file) or b"").partition(b"\n")
    key = seal.removeprefix(f"{file.name} ".encode()).rpartition(b" ")[0]
    return seal == _seal(file.name, key.decode(errors="replace"), content)


def _seal(name: str, key: str, content: bytes) -> bytes:
    return f"{name} {key} {checksum(content)}".encode()
