/* The guided kernels, beside cv::blur and OpenCV's own guided filter.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/opencv.h"

#include <opencv2/ximgproc/edge_filter.hpp>

static Contender
guided_filter ()
{
  return bench_opencv ("cv::ximgproc::guidedFilter", bench_clip ("GRAY8"), CV_8UC1,
      [] (const cv::Mat &in, cv::Mat &out) {
        cv::ximgproc::guidedFilter (in, in, out, 7, 0.01 * 255 * 255);
      });
}

static Contender
ours (const std::string &kernel, const std::string &more = "", const char *format = "GRAY8",
    const char *cpu = nullptr)
{
  Contender element =
      bench_element ("swfsmooth radius=7 kernel=" + kernel + more, bench_clip (format), cpu);

  element.name = "our " + kernel + ", " + format;
  return element;
}

static void
compare_variants (const std::string &kernel)
{
  BENCH_COMPARE (kernel + ", centered", ours (kernel, " window=centered"), bench_blur ());
  for (const char *format : { "GRAY16_LE", "I420", "BGRx" })
    BENCH_COMPARE (kernel + ", " + format, ours (kernel, "", format), ours (kernel));
  BENCH_COMPARE (kernel + ", two threads", ours (kernel, " n-threads=2"), ours (kernel), 1 / 1.6);
  BENCH_COMPARE (kernel + ", swfenhance",
      bench_element ("swfenhance radius=7 kernel=" + kernel, bench_clip ("GRAY8")), ours (kernel),
      1.3);
  BENCH_COMPARE (kernel + ", 7680×4320, for each pixel",
      bench_element ("swfsmooth radius=7 kernel=" + kernel, bench_clip ("GRAY8", 7680, 4320)),
      ours (kernel), 1.2, 16);
  if (bench_wants (kernel + ", memory"))
    bench_memory (kernel + ", memory, ARGB64, r = 64, two threads",
        "swfsmooth radius=64 n-threads=2 kernel=" + kernel, bench_clip ("ARGB64"), 32);
}

int
main (int argc, char **argv)
{
  bench_init (argc, argv);
  bench_compare_sets (
      "guided, r = 7", [] (const char *cpu) { return ours ("guided", "", "GRAY8", cpu); },
      bench_blur, 4.5);
  BENCH_COMPARE ("guided, r = 32", ours ("guided", " radius=32"), bench_blur (), 7);
  BENCH_COMPARE ("guided, beside OpenCV's", ours ("guided"), guided_filter ());
  compare_variants ("guided");
  BENCH_COMPARE ("weighted-guided, r = 7", ours ("weighted-guided"), bench_blur ());
  BENCH_COMPARE ("weighted-guided, r = 32", ours ("weighted-guided", " radius=32"), bench_blur ());
  compare_variants ("weighted-guided");
  return 0;
}
