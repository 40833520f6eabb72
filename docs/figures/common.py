"""What the scripts that make the manual's pictures share.

They need python3-skimage, gstreamer1.0-tools, ffmpeg and the plugin in build/gst.
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import os
import pathlib
import shlex
import subprocess
import tempfile
from typing import Sequence

import numpy as np
import skimage.data
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

ROOT = pathlib.Path(__file__).resolve().parents[2]
FONT = "DejaVuSans.ttf"
LABEL_HEIGHT = 24
GAP = 4

Picture = NDArray[np.uint8]


def photograph(name: str) -> Picture:
    """One of scikit-image's public-domain or CC0 photographs, as RGB, cut to a multiple of 8."""
    picture = np.asarray(Image.fromarray(getattr(skimage.data, name)()).convert("RGB"))
    return picture[: picture.shape[0] // 8 * 8, : picture.shape[1] // 8 * 8]


def launch(description: str) -> None:
    environment = {"GST_PLUGIN_PATH": str(ROOT / "build/gst"), **os.environ}
    subprocess.run(["gst-launch-1.0", "-q", *shlex.split(description)], env=environment, check=True)


def filtered(elements: str, frames: Sequence[Picture]) -> Picture:
    """The last of some RGB frames, after a part of a launch line has run over them all."""
    height, width = frames[0].shape[:2]
    with tempfile.TemporaryDirectory() as folder:
        np.stack(frames).tofile(f"{folder}/in")
        launch(
            f"filesrc location={folder}/in ! rawvideoparse format=rgb width={width} height={height} "
            f"framerate=30/1 ! {elements} ! videoconvert ! video/x-raw,format=RGB ! "
            f"filesink location={folder}/out"
        )
        return np.fromfile(f"{folder}/out", np.uint8).reshape(-1, height, width, 3)[-1]


def through_ffmpeg(filters: str, picture: Picture) -> Picture:
    """An RGB picture after FFmpeg's filters have run over it in 4:4:4."""
    raw = ["-f", "rawvideo", "-pix_fmt", "rgb24"]
    command = ["ffmpeg", "-v", "error", *raw, "-s", f"{picture.shape[1]}x{picture.shape[0]}", "-i", "-",
               "-vf", f"format=yuv444p,{filters}", *raw, "-"]
    out = subprocess.run(command, input=picture.tobytes(), stdout=subprocess.PIPE, check=True).stdout
    return np.frombuffer(out, np.uint8).reshape(picture.shape)


def save_panels(name: str, rows: Sequence[Sequence[tuple[str, Picture]]], zoom: int = 1) -> None:
    """Saves rows of labelled pictures of one size as docs/images/`name`."""
    height, width = (zoom * size for size in rows[0][0][1].shape[:2])
    size = (max(map(len, rows)) * (width + GAP) - GAP, len(rows) * (height + LABEL_HEIGHT))
    sheet = Image.new("RGB", size, "white")
    font = ImageFont.truetype(FONT, 14)
    for y, row in enumerate(rows):
        for x, (label, picture) in enumerate(row):
            left, top = x * (width + GAP), y * (height + LABEL_HEIGHT)
            ImageDraw.Draw(sheet).text((left + 2, top + 4), label, "black", font)
            sheet.paste(Image.fromarray(picture.repeat(zoom, 0).repeat(zoom, 1)), (left, top + LABEL_HEIGHT))
    sheet.save(ROOT / "docs/images" / name, quality=92, subsampling=0, optimize=True)
