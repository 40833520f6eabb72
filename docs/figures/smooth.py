"""The pictures of swfsmooth and swfenhance."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import numpy as np
from common import filtered, photograph, save_panels, through_ffmpeg

astronaut = photograph("astronaut")
coffee = photograph("coffee")

save_panels("swfsmooth.jpg", [[
    (label, filtered(elements, [astronaut])[20:300, 90:370])
    for label, elements in [
        ("input", "identity"),
        ("radius=5", "swfsmooth radius=5"),
        ("radius=5 window=centered", "swfsmooth radius=5 window=centered"),
    ]
]])
IN_YUV = "videoconvert ! video/x-raw,format=Y444 ! "
save_panels("swfenhance.jpg", [[
    ("input", picture[crop]),
    ("swfenhance", filtered(IN_YUV + "swfenhance", [picture])[crop]),
    ("FFmpeg unsharp", through_ffmpeg("unsharp", picture)[crop]),
    ("FFmpeg cas=0.8", through_ffmpeg("cas=0.8:planes=1", picture)[crop]),
] for picture, crop in [
    (coffee, np.s_[130:370, 320:560]),
    (photograph("chelsea"), np.s_[50:290, 110:350]),
    (photograph("camera"), np.s_[70:310, 150:390]),
]])
save_panels("swfenhance-edges.jpg", [[
    (label, filtered(IN_YUV + elements, [astronaut])[130:220, 155:245])
    for label, elements in [
        ("input", "identity"),
        ("amount=2", "swfenhance amount=2"),
        ("amount=2 monotone=false", "swfenhance amount=2 monotone=false"),
        ("amount=2 window=centered", "swfenhance amount=2 window=centered"),
    ]
]], zoom=3)
