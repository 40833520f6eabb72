"""The pictures of swftonemap, from a scene that is put together from two photographs."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import tempfile

import numpy as np
from common import Picture, filtered, launch, photograph, save_panels
from numpy.typing import NDArray

Light = NDArray[np.float64]

BT709_TO_BT2020 = np.array([[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.088, 0.8956]])


def room(indoors: float, outdoors: float) -> Light:
    """A portrait beside a window, in cd/m², given the light of white in each."""
    light = indoors * (photograph("astronaut")[:400, 60:460] / 255) ** 2.2
    light[:256, 256:] = outdoors * (photograph("rocket")[130:386, 250:394] / 255) ** 2.2
    return np.asarray(light)


def from_pq(light: Light, elements: str) -> Picture:
    """Encodes the light as HDR10 and shows what some elements make of it."""
    power = (light @ BT709_TO_BT2020.T / 10000) ** (2610 / 16384)
    red, green, blue = np.moveaxis(((107 + 2413 * power) / (128 + 2392 * power)) ** (2523 / 32), 2, 0)
    luma = 0.2627 * red + 0.678 * green + 0.0593 * blue
    planes = [64 + 876 * luma, 512 + 896 * (blue - luma) / 1.8814, 512 + 896 * (red - luma) / 1.4746]
    height, width = luma.shape
    with tempfile.TemporaryDirectory() as folder:
        np.round(planes).astype("<u2").tofile(f"{folder}/in")
        launch(
            f"filesrc location={folder}/in ! rawvideoparse format=y444-10le width={width} height={height} "
            f"colorimetry=bt2100-pq ! {elements} ! videoconvert ! video/x-raw,format=RGB ! "
            f"filesink location={folder}/out"
        )
        return np.fromfile(f"{folder}/out", np.uint8).reshape(height, width, 3)


hdr = room(indoors=60, outdoors=6000)
backlit = (255 * np.minimum(room(indoors=0.05, outdoors=6), 1) ** (1 / 2.2)).astype(np.uint8)

save_panels("swftonemap.jpg", [
    [("HDR10, videoconvert alone", from_pq(hdr, "identity")), ("swftonemap", from_pq(hdr, "swftonemap"))],
    [("backlit SDR", backlit), ("swftonemap", filtered("swftonemap", [backlit]))],
])
save_panels("swftonemap-windows.jpg", [[
    (f"kernel=box window={window}", from_pq(hdr, f"swftonemap kernel=box window={window}")[160:360, 200:])
    for window in ["side", "centered"]
]], zoom=2)
