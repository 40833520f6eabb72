/* The gaussian, median and bilateral kernels, beside OpenCV's centred filters.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/opencv.h"

#include <opencv2/imgproc.hpp>

/* The paper's settings. */
static const int sigma_gaussian = 4, sigma_bilateral = 7;
static const double sigma_range = 0.3;

struct Case {
  std::string kernel;
  int radius;
  double target; /* beside OpenCV */

  std::string label (const std::string &more = "") const
  {
    return kernel + ", r = " + std::to_string (radius) + (more.empty () ? "" : ", " + more);
  }

  std::string options () const
  {
    return " kernel=" + kernel + " radius=" + std::to_string (radius) +
        " sigma-range=" + std::to_string (sigma_range) +
        " sigma-space=" + std::to_string (kernel == "gaussian" ? sigma_gaussian : sigma_bilateral);
  }
};

static Contender
opencv (const Case &c)
{
  const Clip clip = bench_clip ("GRAY8");
  int size = 2 * c.radius + 1;

  if (c.kernel == "gaussian")
    return bench_opencv ("cv::GaussianBlur", clip, CV_8UC1, [=] (const cv::Mat &in, cv::Mat &out) {
      cv::GaussianBlur (in, out, { size, size }, sigma_gaussian, 0, cv::BORDER_REPLICATE);
    });
  if (c.kernel == "median")
    return bench_opencv ("cv::medianBlur", clip, CV_8UC1,
        [=] (const cv::Mat &in, cv::Mat &out) { cv::medianBlur (in, out, size); });
  return bench_opencv ("cv::bilateralFilter", clip, CV_8UC1, [=] (const cv::Mat &in, cv::Mat &out) {
    cv::bilateralFilter (in, out, size, sigma_range * 255, sigma_bilateral, cv::BORDER_REPLICATE);
  });
}

static Contender
ours (const Case &c, const std::string &more = "", const char *format = "GRAY8",
    const char *cpu = nullptr)
{
  Contender element = bench_element ("swfsmooth" + c.options () + more, bench_clip (format), cpu);

  element.name = std::string ("our ") + format + ", r = " + std::to_string (c.radius);
  return element;
}

static void
compare_with_opencv (const Case &c)
{
  bench_compare_sets (
      c.label (), [&] (const char *cpu) { return ours (c, "", "GRAY8", cpu); },
      [&] { return opencv (c); }, c.target);
  BENCH_COMPARE (c.label ("centered"), ours (c, " window=centered"), opencv (c));
}

static void
compare_with_itself (const Case &c)
{
  BENCH_COMPARE (c.label ("beside memcpy"), ours (c), bench_memcpy (bench_clip ("GRAY8")));
  BENCH_COMPARE (c.label ("two threads"), ours (c, " n-threads=2"), ours (c), 1 / 1.6);
  BENCH_COMPARE (c.label ("swfenhance"),
      bench_element ("swfenhance" + c.options (), bench_clip ("GRAY8")), ours (c), 1.3);
  for (const char *format : { "I420", "BGRx", "GRAY16_LE" })
    BENCH_COMPARE (c.label (format), ours (c, "", format), ours (c));
  BENCH_COMPARE (c.label ("7680×4320, for each pixel"),
      bench_element ("swfsmooth" + c.options (), bench_clip ("GRAY8", 7680, 4320)), ours (c), 1.2,
      16);
}

/* Sigma grows with the radius, or the far taps would be left out. */
static void
compare_radii (const Case &base, std::initializer_list<int> radii, const char *format = "GRAY8")
{
  for (int radius : radii) {
    const Case c = { base.kernel, radius, 0 };

    BENCH_COMPARE (c.label (std::string (format) + " by radius"),
        ours (c, " sigma-space=" + std::to_string (radius), format), ours (base, "", format));
  }
}

/* The most that a kernel takes: at the largest radius, with three deep channels. */
static void
measure_memory (const std::string &kernel, int width = 1920, int height = 1080)
{
  const Case c = { kernel, 64, 0 };
  std::string label = c.label ("memory, ARGB64, two threads");

  if (bench_wants (label))
    bench_memory (label, "swfsmooth" + c.options () + " sigma-space=1000 n-threads=2",
        bench_clip ("ARGB64", width, height), 32);
}

int
main (int argc, char **argv)
{
  const Case gaussian = { "gaussian", 7, 0.95 }, bilateral = { "bilateral", 7, 0.35 };
  const Case median = { "median", 7, 1 };

  bench_init (argc, argv);
  for (const Case &c :
      { gaussian, Case{ "median", 1, 2 }, Case{ "median", 2, 1 }, median, bilateral }) {
    compare_with_opencv (c);
    compare_with_itself (c);
  }
  compare_radii (gaussian, { 3, 16, 32, 64 });
  compare_radii (median, { 1, 3, 12, 16, 32, 64 });
  compare_radii (median, { 16, 64 }, "GRAY16_LE");
  compare_radii (bilateral, { 3, 16, 32 });
  measure_memory ("gaussian");
  measure_memory ("median");
  /* A 1080p frame would take seconds. This one fills a whole strip on each thread, and so takes the
   * same memory. */
  measure_memory ("bilateral", 256, 128);
  return 0;
}
