"""Describes what the swf plugin offers to a pipeline, and finds what a later one has taken away.

Run alone, it prints the description of the plugin that GStreamer finds.

SPDX-License-Identifier: LGPL-2.1-or-later
"""

import json

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

FLAGS = {
    "readable": GObject.ParamFlags.READABLE,
    "writable": GObject.ParamFlags.WRITABLE,
    "controllable": Gst.PARAM_CONTROLLABLE,
    "mutable-playing": Gst.PARAM_MUTABLE_PLAYING,
}


def describe_property(spec):
    flags = [name for name, flag in FLAGS.items() if spec.flags & flag]
    description = {"type": spec.value_type.name, "flags": flags}
    if spec.value_type.is_a(GObject.TYPE_ENUM):
        values = spec.enum_class.__enum_values__
        description["choices"] = {value.value_nick: number for number, value in values.items()}
        description["default"] = spec.default_value.value_nick
    elif spec.value_type.name != "GstValueArray":
        description["default"] = spec.default_value
    if spec.value_type in (GObject.TYPE_INT, GObject.TYPE_UINT, GObject.TYPE_DOUBLE):
        description.update(minimum=spec.minimum, maximum=spec.maximum)
    return description


def describe_pad(template):
    return {
        "direction": template.direction.value_nick,
        "presence": template.presence.value_nick,
        "caps": template.get_caps().to_string(),
    }


def describe_element(factory):
    element = factory.create()
    specs = [spec for spec in element.list_properties() if spec.owner_type.name.startswith("GstSwf")]
    return {
        "type": element.__gtype__.name,
        "pads": {pad.name_template: describe_pad(pad) for pad in factory.get_static_pad_templates()},
        "properties": {spec.name: describe_property(spec) for spec in specs},
        "presets": sorted(element.get_preset_names()) if isinstance(element, Gst.Preset) else [],
    }


def describe_plugin():
    Gst.init(None)
    factories = Gst.Registry.get().get_feature_list_by_plugin("swf")
    return {factory.get_name(): describe_element(factory) for factory in factories}


def keeps(key, old, new):
    if key == "caps":
        return Gst.Caps.from_string(old).is_subset(Gst.Caps.from_string(new))
    if key == "minimum":
        return new <= old
    if key == "maximum":
        return new >= old
    if isinstance(old, list):
        return set(old) <= set(new)
    return old == new


def find_breaks(old, new, path=""):
    """Yields a line for each part of the description `old` that `new` does not keep. It may add."""
    for key, value in old.items():
        if key not in new:
            yield f"{path}{key} is gone"
        elif isinstance(value, dict):
            yield from find_breaks(value, new[key], f"{path}{key}/")
        elif not keeps(key, value, new[key]):
            yield f"{path}{key} was {value} and is {new[key]}"


if __name__ == "__main__":
    print(json.dumps(describe_plugin(), indent=1, sort_keys=True))
