/* swfsmooth and swfenhance with the box kernel, beside cv::blur.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/opencv.h"

static const char *const smooth = "swfsmooth kernel=box radius=7";

static Contender
ours (const char *format, const std::string &more = "", const char *cpu = nullptr)
{
  Contender element = bench_element (smooth + more, bench_clip (format), cpu);

  element.name = std::string ("our ") + format;
  return element;
}

int
main (int argc, char **argv)
{
  bench_init (argc, argv);
  bench_compare_sets (
      "GRAY8", [] (const char *cpu) { return ours ("GRAY8", "", cpu); }, bench_blur, 0.75);
  BENCH_COMPARE ("GRAY8, beside memcpy", ours ("GRAY8"), bench_memcpy (bench_clip ("GRAY8")));
  BENCH_COMPARE ("GRAY8, centered", ours ("GRAY8", " window=centered"), bench_blur ());
  BENCH_COMPARE ("I420", ours ("I420"), ours ("GRAY8"), 1.8);
  BENCH_COMPARE ("NV12", ours ("NV12"), ours ("GRAY8"), 1.8);
  BENCH_COMPARE ("YUY2", ours ("YUY2"), ours ("GRAY8"), 2.6);
  BENCH_COMPARE ("BGRx", ours ("BGRx"), ours ("GRAY8"), 4.5);
  BENCH_COMPARE ("RGB", ours ("RGB"), ours ("GRAY8"));
  BENCH_COMPARE ("ARGB64", ours ("ARGB64"), ours ("GRAY8"));
  BENCH_COMPARE ("GRAY16_LE", ours ("GRAY16_LE"), ours ("GRAY8"), 2.5);
  BENCH_COMPARE ("I420_10LE", ours ("I420_10LE"), ours ("I420"), 2.5);
  BENCH_COMPARE ("P010_10LE", ours ("P010_10LE"), ours ("NV12"), 2.5);
  BENCH_COMPARE ("GRAY8, r = 32", ours ("GRAY8", " radius=32"), ours ("GRAY8"), 2.5);
  BENCH_COMPARE ("I420, r = 32", ours ("I420", " radius=32"), ours ("I420"), 2.5);
  BENCH_COMPARE ("GRAY8, two threads", ours ("GRAY8", " n-threads=2"), ours ("GRAY8"), 1 / 1.6);
  BENCH_COMPARE ("I420, two threads", ours ("I420", " n-threads=2"), ours ("I420"), 1 / 1.6);
  BENCH_COMPARE ("GRAY8, 7680×4320, for each pixel",
      bench_element (smooth, bench_clip ("GRAY8", 7680, 4320)), ours ("GRAY8"), 1.2, 16);
  BENCH_COMPARE ("swfenhance, GRAY8",
      bench_element ("swfenhance kernel=box radius=7", bench_clip ("GRAY8")), ours ("GRAY8"), 1.3);
  for (const char *format : { "GRAY8", "BGRx" })
    BENCH_COMPARE (std::string ("swfenhance beside the paper's formula, ") + format,
        bench_element ("swfenhance", bench_clip (format)),
        bench_element ("swfenhance monotone=false", bench_clip (format)), 1.3);
  BENCH_COMPARE ("swfenhance beside unsharp, I420",
      bench_element ("swfenhance", bench_clip ("I420")),
      bench_ffmpeg ("unsharp", bench_clip ("I420"), "yuv420p"));
  BENCH_COMPARE ("swfenhance beside cas, I420", bench_element ("swfenhance", bench_clip ("I420")),
      bench_ffmpeg ("cas=0.8:planes=1", bench_clip ("I420"), "yuv420p"));
  if (bench_wants ("memory"))
    bench_memory ("memory, BGRx, r = 64, two threads", "swfsmooth radius=64 n-threads=2",
        bench_clip ("BGRx"), 8);
  return 0;
}
