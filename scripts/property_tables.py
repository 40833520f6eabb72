#!/usr/bin/python3
"""Rewrites the property tables in docs/elements from the plugin itself.

Usage: meson devenv -C build scripts/property_tables.py
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import pathlib
import re

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

PAGES = pathlib.Path(__file__).resolve().parents[1] / "docs/elements"
TABLE = re.compile(r"(?<=<!-- properties -->\n).*?(?=<!-- end -->)", re.DOTALL)
LARGEST_INT = 2**31 - 1


def element_names() -> list[str]:
    Gst.init(None)
    return sorted(feature.get_name() for feature in Gst.Registry.get().get_feature_list_by_plugin("swf"))


def number(value: float) -> str:
    return re.sub(r"e([+-])0", r"e\1", f"{value:g}")


def values_and_default(spec: GObject.ParamSpec) -> tuple[str, str]:
    if spec.value_type.is_a(GObject.TYPE_ENUM):
        nicks = [value.value_nick for value in spec.enum_class.__enum_values__.values()]
        return ", ".join(nicks), spec.default_value.value_nick
    if spec.value_type == GObject.TYPE_BOOLEAN:
        return "true, false", str(spec.default_value).lower()
    if spec.value_type == GObject.TYPE_STRING:
        return "text", f'`"{spec.default_value}"`'
    if spec.value_type.name == "GstValueArray":
        return "integers", "`<>`"
    top = "or more" if spec.maximum >= LARGEST_INT else f"to {number(spec.maximum)}"
    default = number(spec.default_value) if spec.flags & GObject.ParamFlags.WRITABLE else "read-only"
    return f"{number(spec.minimum)} {top}", default


def table(name: str) -> str:
    """The element's own properties in the order of their definition, with the regions last."""
    element = Gst.ElementFactory.make(name)
    specs = [spec for spec in element.list_properties() if spec.owner_type.name.startswith("GstSwf")]
    rows = ["| property | values | default | meaning |", "|---|---|---|---|"]
    for spec in sorted(specs, key=lambda spec: spec.name in ("region", "roi-type")):
        meaning = re.sub(r"<[^>]*>", r"`\g<0>`", spec.blurb)
        rows.append("| " + " | ".join([f"`{spec.name}`", *values_and_default(spec), meaning]) + " |")
    return "\n".join(rows) + "\n"


def main() -> None:
    names = element_names()
    if not names:
        raise SystemExit("GStreamer does not find the swf plugin; set GST_PLUGIN_PATH to build/gst")
    for name in names:
        page = PAGES / f"{name}.md"
        rows = table(name)
        page.write_text(TABLE.sub(lambda _: rows, page.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
