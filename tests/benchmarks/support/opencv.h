/* OpenCV's functions as contenders.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "bench.h"

#include <opencv2/imgproc.hpp>

/* Calls `filter` (in, out) on the first plane of each frame, whose type is like CV_8UC1, on one
 * thread. The output is reused, as the buffer from an element's pool is. */
inline Contender
bench_opencv (const std::string &name, const Clip &clip, int type,
    const std::function<void (const cv::Mat &, cv::Mat &)> &filter)
{
  auto out = std::make_shared<cv::Mat> ();

  cv::setNumThreads (1);
  return { name, [=] (size_t index) {
            filter (cv::Mat (clip.info.height, clip.info.width, type,
                        const_cast<guint8 *> (clip.data (index)), clip.info.stride[0]),
                *out);
          } };
}

/* The ordinary box filter at r = 7, on GRAY8. */
inline Contender
bench_blur ()
{
  return bench_opencv (
      "cv::blur 15×15", bench_clip ("GRAY8"), CV_8UC1, [] (const cv::Mat &in, cv::Mat &out) {
        cv::blur (in, out, { 15, 15 }, { -1, -1 }, cv::BORDER_REPLICATE);
      });
}
