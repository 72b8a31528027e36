"""The stored form of a series.

Format 1 is a matrix of little-endian float64, a row for time and then one to each column. Its
bytes are regrouped by significance, which puts like next to like, and deflated. Nothing is lost.
"""

import zlib

import numpy as np

from machines.series import Series
from wedmweb.history.models import Block

FORMAT = 1


def pack(job_id: int, kind: Block.Kind, series: Series) -> Block:
    matrix = np.array([series.time, *series.columns.values()], dtype="<f8")
    return Block(
        job_id=job_id,
        kind=kind,
        start=float(series.time[0]),
        end=float(series.time[-1]),
        format=FORMAT,
        columns=list(series.columns),
        data=zlib.compress(matrix.view(np.uint8).reshape(-1, 8).T.tobytes(), 3),
    )


def unpack(block: Block) -> Series:
    if block.format != FORMAT:
        raise ValueError(f"signal format {block.format} is newer than this version")
    regrouped = np.frombuffer(zlib.decompress(block.data), np.uint8).reshape(8, -1)
    time, *columns = regrouped.T.copy().view("<f8").reshape(len(block.columns) + 1, -1)
    return Series(time, dict(zip(block.columns, columns, strict=True)))
