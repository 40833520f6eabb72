/* swftonemap beside FFmpeg's zscale and tonemap.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/bench.h"
#include "swf.h"

#include <cmath>

/* The clip's samples, taken as HDR. They then span the whole range, up to the brightest light. */
static Clip
clip (const char *format, const char *colorimetry, int width = 1920, int height = 1080)
{
  Clip tagged = bench_clip (format, width, height);

  gst_video_colorimetry_from_string (&tagged.info.colorimetry, colorimetry);
  return tagged;
}

static Clip
pq (const char *format = "I420_10LE")
{
  return clip (format, GST_VIDEO_COLORIMETRY_BT2100_PQ);
}

static Contender
ffmpeg (const std::string &transfer = "smpte2084")
{
  Contender chain = bench_ffmpeg ("setparams=color_trc=" + transfer +
          ":color_primaries=bt2020:colorspace=bt2020nc:range=tv,"
          "zscale=t=linear:npl=100,format=gbrpf32le,"
          "zscale=p=bt709,tonemap=hable:desat=0,zscale=t=bt709:m=bt709:r=limited,format=yuv420p",
      pq (), "yuv420p10le");

  chain.name = "FFmpeg zscale + tonemap";
  return chain;
}

static Contender
ours (const Clip &frames = pq (), const std::string &more = "", const char *cpu = nullptr)
{
  Contender element = bench_element ("swftonemap" + more, frames, cpu);

  element.name = "our PQ";
  return element;
}

/* Interleaved float RGB, over 16 stops, through libswf. */
static Contender
radiance ()
{
  const int width = 1920, height = 1080;
  std::shared_ptr<SwfFilter> filter (swf_filter_new ("tonemap", nullptr), swf_filter_free);
  auto light = std::make_shared<std::vector<float>> (3 * width * height);
  auto rgb = std::make_shared<std::vector<guint8>> (light->size ());
  const guint8 *samples = bench_clip ("RGB").data (0);
  SwfPicture in = { width, height, SWF_MODEL_RGB }, out = in;

  for (size_t i = 0; i < light->size (); i++)
    (*light)[i] = std::exp2 (samples[i] / 16.0f);
  for (int c = 0; c < 3; c++) {
    in.components[c] = { light->data (), 12 * width, 12, 4 * c, 32 };
    out.components[c] = { rgb->data (), 3 * width, 3, c, 8 };
  }
  swf_filter_set (filter.get (), "n-threads", 1, nullptr);
  return { "libswf", [filter, light, rgb, in, out] (size_t) {
            if (!swf_filter_process (filter.get (), &in, nullptr, &out, nullptr))
              g_error ("tonemap refused a frame");
          } };
}

int
main (int argc, char **argv)
{
  bench_init (argc, argv);
  bench_compare_sets (
      "PQ to I420", [] (const char *cpu) { return ours (pq (), "", cpu); },
      [] { return ffmpeg (); }, 0.45);
  BENCH_COMPARE ("HLG to I420", ours (clip ("I420_10LE", GST_VIDEO_COLORIMETRY_BT2100_HLG)),
      ffmpeg ("arib-std-b67"));
  for (std::string kernel :
      { "box", "gaussian", "median", "bilateral", "guided", "weighted-guided" })
    BENCH_COMPARE ("PQ, kernel=" + kernel, ours (pq (), " kernel=" + kernel), ffmpeg ());
  BENCH_COMPARE ("PQ, paper preset", ours (pq (), " kernel=bilateral radius=5"), ffmpeg ());
  BENCH_COMPARE ("P010 to NV12", ours (pq ("P010_10LE")), ours ());
  BENCH_COMPARE ("linear ARGB64 to ARGB", ours (clip ("ARGB64", "1:1:1:1")), ours ());
  BENCH_COMPARE ("float RGB to RGB", radiance (), ours ());
  BENCH_COMPARE ("SDR I420", ours (bench_clip ("I420")), ours ());
  BENCH_COMPARE ("SDR YUY2", ours (bench_clip ("YUY2")), ours ());
  BENCH_COMPARE ("two threads", ours (pq (), " n-threads=2"), ours (), 1 / 1.6);
  BENCH_COMPARE ("7680×4320, for each pixel",
      ours (clip ("I420_10LE", GST_VIDEO_COLORIMETRY_BT2100_PQ, 7680, 4320)), ours (), 1.2, 16);
  if (bench_wants ("memory")) {
    /* Eight bits, so that the output frame, which is not counted, has the size of the input. */
    bench_memory ("memory, HLG I420, two threads", "swftonemap n-threads=2",
        clip ("I420", GST_VIDEO_COLORIMETRY_BT2100_HLG), 64);
    bench_memory ("memory, paper preset", "swftonemap n-threads=2 kernel=bilateral radius=5",
        bench_clip ("I420"), 64);
  }
  return 0;
}
