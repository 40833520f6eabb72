"""The plugin keeps each element, pad, format, property, choice and preset of the releases."""
# SPDX-License-Identifier: LGPL-2.1-or-later

import copy
import json
import unittest

import interface
from support import ROOT

RELEASES = sorted(ROOT.glob("tests/released/*/elements.json"))


class Released(unittest.TestCase):
    def setUp(self):
        self.current = interface.describe_plugin()

    def test_nothing_that_was_released_is_taken_away(self):
        self.assertTrue(RELEASES)
        for path in RELEASES:
            with self.subTest(path.parent.name):
                released = json.loads(path.read_text("utf-8"))
                self.assertTrue(released)
                self.assertEqual("\n".join(interface.find_breaks(released, self.current)), "")

    def test_each_kind_of_break_is_found(self):
        breaks = {
            "pads/sink/caps": "video/x-raw,format=I420",
            "pads/src/presence": "request",
            "presets": [],
            "properties/radius/default": 4,
            "properties/radius/minimum": 2,
            "properties/radius/maximum": 63,
            "properties/radius/flags": ["readable"],
            "properties/radius/type": "gdouble",
            "properties/kernel/choices/median": 7,
            "properties/kernel/choices": {},
            "properties": {},
        }
        for path, value in breaks.items():
            with self.subTest(path):
                broken = copy.deepcopy(self.current)
                *parents, key = path.split("/")
                part = broken["swfsmooth"]
                for parent in parents:
                    part = part[parent]
                part[key] = value
                self.assertIn(f"swfsmooth/{path}", next(interface.find_breaks(self.current, broken)))


if __name__ == "__main__":
    unittest.main()
