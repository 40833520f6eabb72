/* swfdenoise beside FFmpeg's hqdn3d, and swflowlight beside swfdenoise.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/bench.h"

#include <algorithm>
#include <map>
#include <random>

/* Clean video would be passed through, so the top byte of each sample gets noise of deviation 5. A
 * dark clip is I420, at a fifth of the signal and half the noise. */
static const Clip &
noisy_clip (const char *format, bool dark = false, int zoom = 1)
{
  static std::map<std::string, Clip> clips;

  std::string key = std::string (format) + (dark ? " dark " : " ") + std::to_string (zoom);

  if (clips.count (key))
    return clips[key];

  Clip &clip = clips[key] = bench_clip (format, 1920 * zoom, 1080 * zoom);
  int step = GST_VIDEO_INFO_COMP_DEPTH (&clip.info, 0) > 8 ? 2 : 1;
  std::minstd_rand random;

  for (auto &frame : clip.frames) {
    GstMapInfo map;

    frame.reset (gst_buffer_copy_deep (frame.get ()), gst_buffer_unref);
    gst_buffer_map (frame.get (), &map, GST_MAP_READWRITE);
    for (size_t i = step - 1; i < map.size; i += step) {
      unsigned bits = random ();
      int noise = int (bits % 13) - int (bits / 13 % 13);
      int zero = i < clip.info.offset[1] ? 16 : 128;

      map.data[i] = std::clamp (
          dark ? zero + (map.data[i] - zero) / 5 + noise / 2 : map.data[i] + noise, 0, 255);
    }
    gst_buffer_unmap (frame.get (), &map);
  }
  return clip;
}

static Contender
ours (const char *format, const std::string &more = "", const char *cpu = nullptr)
{
  Contender element = bench_element ("swfdenoise" + more, noisy_clip (format), cpu);

  element.name = std::string ("our ") + format;
  return element;
}

static Contender
hqdn3d ()
{
  return bench_ffmpeg ("hqdn3d", noisy_clip ("I420"), "yuv420p");
}

int
main (int argc, char **argv)
{
  bench_init (argc, argv);
  BENCH_COMPARE ("I420", ours ("I420"), hqdn3d (), 1.3);
  BENCH_COMPARE ("I420, motion=false", ours ("I420", " motion=false"), hqdn3d (), 0.85);
  BENCH_COMPARE ("I420, temporal=false", ours ("I420", " temporal=false"), hqdn3d ());
  BENCH_COMPARE ("I420, two threads", ours ("I420", " n-threads=2"), ours ("I420"), 1 / 1.8);
  BENCH_COMPARE ("I420, AVX-512", ours ("I420", "", "avx512"), hqdn3d ());
  BENCH_COMPARE ("I420, SSE4.1", ours ("I420", "", "sse4.1"), hqdn3d (), 3);
  BENCH_COMPARE ("I420, portable", ours ("I420", "", "portable"), hqdn3d ());
  BENCH_COMPARE ("I420, 7680×4320, for each pixel",
      bench_element ("swfdenoise", noisy_clip ("I420", false, 4)), ours ("I420"), 1.2, 16);
  BENCH_COMPARE ("YUY2", ours ("YUY2"), ours ("I420"), 1.15);
  BENCH_COMPARE ("BGRx", ours ("BGRx"), ours ("I420"), 1.6);
  for (const char *format : { "NV12", "P010_10LE" })
    BENCH_COMPARE (format, ours (format), ours ("I420"));
  BENCH_COMPARE ("swflowlight", bench_element ("swflowlight", noisy_clip ("I420", true)),
      bench_element ("swfdenoise", noisy_clip ("I420", true)), 1.3);
  if (bench_wants ("memory")) {
    bench_memory ("memory, I420", "swfdenoise n-threads=2", noisy_clip ("I420"), 64);
    bench_memory ("memory, BGRx", "swfdenoise n-threads=2", noisy_clip ("BGRx"), 96);
    bench_memory ("memory, swflowlight", "swflowlight n-threads=2", noisy_clip ("I420", true), 64);
  }
  return 0;
}
