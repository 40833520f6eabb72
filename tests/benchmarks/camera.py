"""A simulated camera: real motion under realistic noise, with an exact reference.

A clean clip goes back to what a sensor would have seen, gains the noise of photons and of the
read-out, and is developed again. The noise then grows with brightness, is coarse, and has colour.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import dataclasses
from typing import Optional

import cv2
import numpy as np
from numpy.typing import NDArray

from denoising import Samples, Video, run, through_ffmpeg

# Electrons in a green photosite at white.
LIT_ROOM = 300
DARK_ROOM = 60
READ_NOISE = 1.5  # electrons
GAMMA = 2.2
WHITE_BALANCE = np.array([1.9, 1.0, 1.6], np.float32)
COLOR_MATRIX = np.array([[1.6, -0.45, -0.15], [-0.25, 1.5, -0.25], [0.0, -0.5, 1.5]], np.float32)
SHARPENING = 0.4
# The mosaic is demosaiced in 16 bits, with room for noise below black and above white.
BLACK, WHITE = 8192, 40960

Mosaic = NDArray[np.float32]

CODECS: dict[str, list[str]] = {
    "raw": [],
    "MJPEG": ["-c:v", "mjpeg", "-q:v", "3", "-strict", "-1", "-f", "matroska"],
    "H.264": ["-c:v", "libx264", "-crf", "23", "-tune", "zerolatency", "-g", "15", "-f", "matroska"],
}


def expose(rgb: Samples) -> Mosaic:
    """An RGGB mosaic, with white at 1."""
    light = (rgb.astype(np.float32) / 255) ** GAMMA @ np.linalg.inv(COLOR_MATRIX).T / WHITE_BALANCE
    mosaic = light[..., 1].copy()
    mosaic[::2, ::2] = light[::2, ::2, 0]
    mosaic[1::2, 1::2] = light[1::2, 1::2, 2]
    return np.asarray(np.maximum(mosaic, 0), np.float32)


def add_noise(mosaic: Mosaic, electrons: float, random: np.random.Generator) -> Mosaic:
    counts = random.poisson(mosaic * electrons) + random.normal(0, READ_NOISE, mosaic.shape)
    return np.asarray(counts / electrons, np.float32)


def develop(mosaic: Mosaic) -> Samples:
    stored = np.clip(BLACK + (WHITE - BLACK) * mosaic, 0, 65535).astype(np.uint16)
    sensed = (cv2.cvtColor(stored, cv2.COLOR_BayerBG2RGB).astype(np.float32) - BLACK) / (WHITE - BLACK)
    signal = np.clip(sensed * WHITE_BALANCE @ COLOR_MATRIX.T, 0, 1) ** (1 / GAMMA)
    signal += SHARPENING * (signal - cv2.GaussianBlur(signal, (0, 0), 1))
    return np.asarray(np.clip(np.rint(255 * signal), 0, 255), np.uint8)


def film(clean: Video, electrons: Optional[float], random: np.random.Generator) -> Video:
    """With no count of electrons, this is the reference: the same path with no noise."""
    frames = []
    for frame in clean.samples:
        mosaic = expose(cv2.cvtColor(frame.reshape(-1, clean.width), cv2.COLOR_YUV2RGB_I420))
        if electrons:
            mosaic = add_noise(mosaic, electrons, random)
        # OpenCV would take each sample of colour from one pixel of the four.
        rgb = develop(mosaic)
        planes = cv2.cvtColor(rgb, cv2.COLOR_RGB2YUV_I420).ravel()
        blurred = cv2.blur(rgb, (2, 2), anchor=(0, 0))
        area = clean.width * clean.height
        planes[area:] = cv2.cvtColor(blurred, cv2.COLOR_RGB2YUV_I420).ravel()[area:]
        frames.append(planes)
    return dataclasses.replace(clean, samples=np.stack(frames))


def transmit(video: Video, codec: str) -> Video:
    if not CODECS[codec]:
        return video
    decoder = ["ffmpeg", "-v", "error", "-i", "-", "-pix_fmt", "yuv420p", "-f", "rawvideo", "-"]
    return video.with_bytes(run(decoder, through_ffmpeg(video, *CODECS[codec])))
