/* swfmutual at 640×480 under an RGB guide, beside three calls of OpenCV's guided filter.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/opencv.h"

#include "simd/cpu.h"

#include <gst/check/gstharness.h>
#include <opencv2/ximgproc/edge_filter.hpp>

#include <map>

static Clip
small_clip (const char *format)
{
  static std::map<std::string, Clip> decoded;

  if (!decoded.count (format))
    decoded[format] = bench_clip (format, 640, 480);
  return decoded[format];
}

/* Zeroes squares that cover an eighth of a grey clip. */
static Clip
with_holes (Clip clip)
{
  for (auto &frame : clip.frames) {
    frame.reset (gst_buffer_copy_deep (frame.get ()), gst_buffer_unref);
    for (int y = 0; y < clip.info.height; y++)
      for (int x = 0; y % 32 < 16 && x < clip.info.width; x += 64)
        gst_buffer_memset (frame.get (),
            y * clip.info.stride[0] + x * GST_VIDEO_INFO_COMP_PSTRIDE (&clip.info, 0), 0,
            16 * GST_VIDEO_INFO_COMP_PSTRIDE (&clip.info, 0));
  }
  return clip;
}

/* Moves a grey clip three pixels to the left. Every edge in it is then a misplaced outline. */
static Clip
shifted (Clip clip)
{
  for (size_t i = 0; i < clip.frames.size (); i++) {
    gsize shift = 3 * GST_VIDEO_INFO_COMP_PSTRIDE (&clip.info, 0);
    GstBuffer *frame = gst_buffer_copy_deep (clip.frames[i].get ());

    gst_buffer_fill (frame, 0, clip.data (i) + shift, clip.info.size - shift);
    clip.frames[i].reset (frame, gst_buffer_unref);
  }
  return clip;
}

static void
push_frame (GstHarness *harness, const Clip &clip, size_t index)
{
  GstBuffer *frame = gst_buffer_copy (clip.frames[index % clip.frames.size ()].get ());

  GST_BUFFER_PTS (frame) = gst_util_uint64_scale (index, GST_SECOND, 30);
  GST_BUFFER_DURATION (frame) = GST_SECOND / 30;
  if (gst_harness_push (harness, frame) != GST_FLOW_OK)
    g_error ("swfmutual refused a frame");
}

/* The whole element, with a harness on each input. */
static Contender
ours (const std::string &options, const Clip &clip, const Clip &guides)
{
  GstElement *element = gst_parse_launch (("swfmutual n-threads=1 " + options).c_str (), nullptr);
  std::shared_ptr<GstHarness> sink (
      gst_harness_new_with_element (element, "sink", "src"), gst_harness_teardown);
  std::shared_ptr<GstHarness> guide (
      gst_harness_new_with_element (element, "guide", nullptr), gst_harness_teardown);

  gst_object_unref (element);
  gst_harness_set_src_caps (sink.get (), gst_video_info_to_caps (&clip.info));
  gst_harness_set_src_caps (guide.get (), gst_video_info_to_caps (&guides.info));
  return { "one thread", [=] (size_t index) {
            push_frame (guide.get (), guides, index);
            push_frame (sink.get (), clip, index);
            gst_buffer_unref (gst_harness_pull (sink.get ()));
          } };
}

static Contender
on_depth (const std::string &options, const char *format = "GRAY8")
{
  return ours (options, small_clip (format), small_clip ("RGB"));
}

/* Nothing runs if this machine lacks the instruction set. */
static Contender
on_cpu (SwfCpu cpu, const Contender &element)
{
  SwfCpu best = swf_cpu ();

  if (!swf_cpu_force (cpu))
    return { element.name, nullptr };
  swf_cpu_force (best);
  return { element.name, [=] (size_t index) {
            swf_cpu_force (cpu);
            element.run (index);
            swf_cpu_force (best);
          } };
}

static Contender
peer ()
{
  Clip guides = small_clip ("RGB");
  auto index = std::make_shared<size_t> ();

  return bench_opencv ("3 × cv::ximgproc::guidedFilter", small_clip ("GRAY8"), CV_8UC1,
      [=] (const cv::Mat &in, cv::Mat &out) {
        cv::Mat guide (in.size (), CV_8UC3, const_cast<guint8 *> (guides.data ((*index)++)));

        for (int i = 0; i < 3; i++)
          cv::ximgproc::guidedFilter (guide, in, out, 2, 0.05 * 255 * 255);
      });
}

int
main (int argc, char **argv)
{
  bench_init (argc, argv);
  BENCH_COMPARE ("GRAY8, AVX2", on_cpu (SWF_CPU_AVX2, on_depth ("")), peer (), 0.35);
  BENCH_COMPARE (
      "GRAY16_LE, AVX2", on_cpu (SWF_CPU_AVX2, on_depth ("", "GRAY16_LE")), peer (), 0.35);
  BENCH_COMPARE ("GRAY16_LE, outlines 3 pixels off, AVX2",
      on_cpu (SWF_CPU_AVX2, ours ("", shifted (small_clip ("GRAY16_LE")), small_clip ("RGB"))),
      peer ());
  BENCH_COMPARE ("GRAY16_LE", on_depth ("", "GRAY16_LE"), peer ());
  BENCH_COMPARE (
      "GRAY16_LE, portable", on_cpu (SWF_CPU_PORTABLE, on_depth ("", "GRAY16_LE")), peer ());
  BENCH_COMPARE ("GRAY16_LE, filling an eighth",
      ours ("fill-holes=true", with_holes (small_clip ("GRAY16_LE")), small_clip ("RGB")), peer ());
  BENCH_COMPARE ("GRAY16_LE under YUY2 of 1280×720",
      ours ("", small_clip ("GRAY16_LE"), bench_clip ("YUY2", 1280, 720)), peer ());
  BENCH_COMPARE (
      "GRAY8, ten iterations both ways", on_depth ("iterations=10 keep-thin=false"), peer ());
  BENCH_COMPARE ("two threads", on_depth ("n-threads=2"), on_depth (""));
  if (bench_wants ("memory"))
    bench_memory ("memory, 1080p ARGB64, r = 64, two threads",
        "tee name=t ! queue ! m.guide t. ! queue ! m.sink "
        "swfmutual name=m radius=64 fill-holes=true n-threads=2",
        bench_clip ("ARGB64"), 128);
  return 0;
}
