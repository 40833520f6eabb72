"""Runs librealsense's post-processing on raw frames of depth in millimetres, for quality-mutual.py.

Usage: realsense.py WIDTH HEIGHT IN OUT [fill]

The filters are the spatial and the temporal one, with their defaults, on disparity; `fill` adds the
hole-filling one. Debian has no pyrealsense2, so this runs under an interpreter of its own.
"""
# SPDX-License-Identifier: LGPL-2.1-or-later

import sys
from typing import Any

import numpy as np
import pyrealsense2 as rs

# Those of a D435 at 640×480: pixels, and millimetres.
FOCAL_LENGTH, BASELINE = 385, 50


def add_stream(sensor: Any, width: int, height: int) -> Any:
    intrinsics, stream = rs.intrinsics(), rs.video_stream()
    intrinsics.width, intrinsics.height = stream.width, stream.height = width, height
    intrinsics.fx = intrinsics.fy = FOCAL_LENGTH
    stream.type, stream.fmt, stream.intrinsics = rs.stream.depth, rs.format.z16, intrinsics
    stream.fps, stream.bpp = 30, 2
    profile = sensor.add_video_stream(stream)
    sensor.add_read_only_option(rs.option.depth_units, 0.001)
    sensor.add_read_only_option(rs.option.stereo_baseline, BASELINE)
    return profile


def main() -> None:
    width, height = int(sys.argv[1]), int(sys.argv[2])
    device, queue = rs.software_device(), rs.frame_queue()
    sensor = device.add_sensor("Depth")
    profile = add_stream(sensor, width, height)
    filters = [rs.disparity_transform(True), rs.spatial_filter(), rs.temporal_filter(),
               rs.disparity_transform(False)] + [rs.hole_filling_filter()] * (sys.argv[5:] == ["fill"])
    sensor.open(profile)
    sensor.start(queue)
    with open(sys.argv[4], "wb") as out:
        for index, depth in enumerate(np.fromfile(sys.argv[3], np.uint16).reshape(-1, height, width)):
            given = rs.software_video_frame()
            given.pixels, given.bpp, given.stride, given.depth_units = depth, 2, 2 * width, 0.001
            given.frame_number, given.timestamp = index, index * 1000 / 30
            given.profile = profile.as_video_stream_profile()
            sensor.on_video_frame(given)
            frame = queue.wait_for_frame()
            for stage in filters:
                frame = stage.process(frame)
            out.write(np.asarray(frame.get_data()).tobytes())
    sensor.stop()
    sensor.close()


main()
