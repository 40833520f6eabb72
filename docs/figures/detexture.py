"""The pictures of swfdetexture."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import numpy as np
from common import filtered, photograph, save_panels

camera, coffee = photograph("camera")[112:, 40:440], photograph("coffee")[:, 160:560]
save_panels("swfdetexture.jpg", [
    [("input", picture), ("swfdetexture", filtered("swfdetexture", [picture]))]
    for picture in (camera, coffee)
])

y, x = np.mgrid[:104, :104]
shapes = np.where((np.hypot(x - 76, y - 30) < 44) | ((x < 44) & (y > 70)), 175, 85)
woven = np.dstack([shapes + 24 * np.sin(1.1 * x) * np.sin(1.1 * y)] * 3).astype(np.uint8)
save_panels("swfdetexture-windows.jpg", [[("input", woven)] + [
    (options or "defaults", filtered(f"swfdetexture {options}", [woven]))
    for options in ["window=centered", "sigma-range=0", ""]
]], zoom=2)
