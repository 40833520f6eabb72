"""The pictures of swfsmooth and swfenhance."""

from common import filtered, photograph, save_panels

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
save_panels("swfenhance.jpg", [[
    (label, filtered(f"videoconvert ! video/x-raw,format=Y444 ! {elements}", [coffee])[60:340, 240:520])
    for label, elements in [
        ("input", "identity"),
        ("amount=2", "swfenhance amount=2"),
        ("amount=2 window=centered", "swfenhance amount=2 window=centered"),
    ]
]])
