/* swfdenoise beside FFmpeg's hqdn3d. */
#include "support/bench.h"

#include <algorithm>
#include <map>
#include <random>

/* Clean video would be passed through, so the top byte of each sample gets noise of deviation 5. */
static const Clip &
noisy_clip (const char *format)
{
  static std::map<std::string, Clip> clips;

  if (clips.count (format))
    return clips[format];

  Clip &clip = clips[format] = bench_clip (format);
  int step = GST_VIDEO_INFO_COMP_DEPTH (&clip.info, 0) > 8 ? 2 : 1;
  std::minstd_rand random;

  for (auto &frame : clip.frames) {
    GstMapInfo map;

    frame.reset (gst_buffer_copy_deep (frame.get ()), gst_buffer_unref);
    gst_buffer_map (frame.get (), &map, GST_MAP_READWRITE);
    for (size_t i = step - 1; i < map.size; i += step) {
      unsigned bits = random ();
      int noise = int (bits % 13) - int (bits / 13 % 13);

      map.data[i] = std::clamp (map.data[i] + noise, 0, 255);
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
  BENCH_COMPARE ("I420", ours ("I420"), hqdn3d (), 1.5);
  BENCH_COMPARE ("I420, motion=false", ours ("I420", " motion=false"), hqdn3d (), 0.8);
  BENCH_COMPARE ("I420, temporal=false", ours ("I420", " temporal=false"), hqdn3d ());
  BENCH_COMPARE ("I420, two threads", ours ("I420", " n-threads=2"), ours ("I420"), 1 / 1.6);
  BENCH_COMPARE ("I420, AVX2", ours ("I420", "", "avx2"), hqdn3d ());
  BENCH_COMPARE ("I420, AVX2, motion=false", ours ("I420", " motion=false", "avx2"), hqdn3d ());
  BENCH_COMPARE ("I420, NEON", ours ("I420", "", "neon"), hqdn3d ());
  BENCH_COMPARE ("I420, portable", ours ("I420", "", "portable"), hqdn3d ());
  for (const char *format : { "NV12", "YUY2", "P010_10LE", "BGRx" })
    BENCH_COMPARE (format, ours (format), ours ("I420"));
  for (const char *format : { "I420", "BGRx" }) {
    std::string label = std::string ("memory, ") + format + ", two threads";

    if (bench_wants (label))
      bench_memory (label, "swfdenoise n-threads=2", noisy_clip (format), 64);
  }
  return 0;
}
