/* swfdetexture, beside OpenCV's rolling guidance filter and the time that a frame may take.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/opencv.h"

#include <opencv2/ximgproc/edge_filter.hpp>

static Contender
ours (const std::string &options, const char *format, const char *cpu = nullptr)
{
  Contender element = bench_element ("swfdetexture" + options, bench_clip (format, 1280, 720), cpu);

  element.name = "one thread";
  return element;
}

static Contender
at_size (int width, int height)
{
  Contender element = bench_element ("swfdetexture", bench_clip ("I420", width, height));

  element.name = "our " + std::to_string (height) + "p";
  return element;
}

static Contender
rolling_guidance ()
{
  return bench_opencv ("cv::ximgproc::rollingGuidanceFilter", bench_clip ("GRAY8", 1280, 720),
      CV_8UC1, [] (const cv::Mat &in, cv::Mat &out) {
        cv::ximgproc::rollingGuidanceFilter (in, out, 11, 25, 3, 10);
      });
}

static Contender
frame_period ()
{
  return { "a frame at 30 a second", [] (size_t) { g_usleep (G_USEC_PER_SEC / 30); } };
}

int
main (int argc, char **argv)
{
  const std::string paper = " radius=5 epsilon=0.005 iterations=10 lambda=100 sigma-range=0";

  bench_init (argc, argv);
  bench_compare_sets (
      "720p GRAY8, ten iterations", [&] (const char *cpu) { return ours (paper, "GRAY8", cpu); },
      rolling_guidance, 0.1);
  BENCH_COMPARE ("720p GRAY8, ten iterations, with the fringe trimmed",
      ours (" iterations=10 despeckle=false", "GRAY8"), rolling_guidance (), 0.15);
  for (const char *format : { "GRAY8", "I420", "YUY2", "BGRx" })
    BENCH_COMPARE (std::string ("720p defaults, two threads, ") + format,
        ours (" n-threads=2", format), frame_period (), 1);
  BENCH_COMPARE ("720p I420, two threads", ours (" n-threads=2", "I420"), ours ("", "I420"));
  BENCH_COMPARE (
      "I420, 7680×4320, for each pixel", at_size (7680, 4320), at_size (1920, 1080), 1.2, 16);
  if (bench_wants ("memory, 1080p I420"))
    bench_memory ("memory, 1080p I420, defaults", "swfdetexture", bench_clip ("I420"), 96);
  if (bench_wants ("memory, 1080p ARGB64"))
    bench_memory ("memory, 1080p ARGB64, r = 64, two threads", "swfdetexture radius=64 n-threads=2",
        bench_clip ("ARGB64"), 96);
  return 0;
}
