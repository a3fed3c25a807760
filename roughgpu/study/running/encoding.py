"""How a chunk of a variable becomes the bytes of its file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from numcodecs import Blosc
from numcodecs.checksum32 import CRC32C
from zarr.codecs import BloscCodec, Crc32cCodec, TransposeCodec

from roughgpu.core.arrays import Array

PACKING: Any = {"cname": "lz4", "clevel": 1}


def codecs(dimensions: int, text: bool) -> dict[str, Any]:
    """The kernels leave the case as the last axis, and reordering it is slow. With the checksum,
    other programs that read the store notice damage too."""
    packed = BloscCodec(**PACKING, shuffle="noshuffle" if text else "shuffle")
    return {
        "filters": [TransposeCodec(order=range(dimensions)[::-1])] if dimensions > 1 else "auto",
        "compressors": [packed, Crc32cCodec()],
    }


def write_chunk(array: Any, file: Path, cases: Array, values: Array) -> None:
    """A whole chunk of numbers goes straight through those codecs: Zarr's own way copies it twice
    more."""
    if values.dtype == array.dtype and values.dtype.kind in "fiu" and values.shape == array.chunks:
        rows = np.ascontiguousarray(values.T, values.dtype.newbyteorder("<"))
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(CRC32C().encode(Blosc(**PACKING, shuffle=Blosc.SHUFFLE).encode(rows)))
        return
    # Zarr would read a damaged last chunk, to keep what lies beyond the array's end.
    file.unlink(missing_ok=True)
    array[cases[0] : cases[-1] + 1] = values
