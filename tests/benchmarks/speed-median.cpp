/* How the median kernel's cost grows with radius and depth. Its targets are in speed-kernels.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/opencv.h"

#include <opencv2/imgproc.hpp>

static Contender
side_median (int radius, const char *format, const char *cpu)
{
  return bench_element (
      "swfsmooth kernel=median radius=" + std::to_string (radius), bench_clip (format), cpu);
}

/* Beyond 5 × 5, OpenCV takes only 8 bits. */
static Contender
centered_median (int radius)
{
  return bench_opencv ("cv::medianBlur, 8 bits", bench_clip ("GRAY8"), CV_8UC1,
      [=] (const cv::Mat &in, cv::Mat &out) { cv::medianBlur (in, out, 2 * radius + 1); });
}

static void
compare (std::initializer_list<int> radii, const char *format, const char *cpu = nullptr)
{
  for (int radius : radii)
    BENCH_COMPARE (std::string ("median, ") + format + (cpu ? std::string (", ") + cpu : "") +
            ", r = " + std::to_string (radius),
        side_median (radius, format, cpu), centered_median (radius));
}

int
main (int argc, char **argv)
{
  bench_init (argc, argv);
  compare ({ 1, 2, 3, 4, 7, 12, 16, 24, 32, 64 }, "GRAY8");
  compare ({ 2, 7, 16, 32, 64 }, "GRAY8", "avx512");
  compare ({ 2, 7, 16, 32, 64 }, "I420_10LE");
  compare ({ 2, 7, 16, 32, 64 }, "GRAY16_LE");
  return 0;
}
