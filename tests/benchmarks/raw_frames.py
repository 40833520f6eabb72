"""Runs an element over arrays of grey or RGB frames, and measures them."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import shlex
import subprocess
import tempfile
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def source(path: str, frames: Array) -> str:
    """Saves grey or RGB frames, and returns the part of a launch line that reads them."""
    frames.tofile(path)
    height, width = frames.shape[1:3]
    layout = "rgb" if frames.ndim == 4 else "gray8" if frames.itemsize == 1 else "gray16-le"
    return f"filesrc location={path} ! rawvideoparse format={layout} width={width} height={height}"


def run(element: str, frames: Array, guides: Optional[Array] = None) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        line = f"{element} name=e ! filesink location={folder}/out"
        line += f" {source(f'{folder}/in', frames)} ! e.sink"
        if guides is not None:
            line += f" {source(f'{folder}/guide', guides)} ! e.guide"
        subprocess.run(["gst-launch-1.0", "-q", *shlex.split(line)], check=True)
        return np.fromfile(f"{folder}/out", frames.dtype).reshape(frames.shape)


def to_bytes(picture: Array) -> Array:
    return np.asarray(np.clip(np.round(picture), 0, 255), np.uint8)


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values, dtype=float))))
