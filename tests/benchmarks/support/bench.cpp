/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bench.h"

#include "simd/cpu.h"

#include <gst/check/gstharness.h>

#include <algorithm>
#include <clocale>
#include <cstring>
#include <malloc.h>

/* Each side gets this many rounds of at least this long, or fewer if one frame takes far longer. */
static const int most_rounds = 9, fewest_rounds = 2;
static const gint64 round_microseconds = 30000, most_microseconds = 1500000;

extern "C" {
GST_PLUGIN_STATIC_DECLARE (swf);
}

const char *bench_clip_path;
static const char *pattern = "";
static SwfCpu headline_cpu;

void
bench_init (int argc, char **argv)
{
  if (argc < 2 || !g_file_test (argv[1], G_FILE_TEST_IS_REGULAR)) {
    g_printerr ("usage: %s CLIP [PATTERN], where CLIP is a video file\n", argv[0]);
    exit (2);
  }
  bench_clip_path = argv[1];
  if (argc > 2)
    pattern = argv[2];
  setlocale (LC_CTYPE, "C.UTF-8");
  /* OpenCV allocates its planes on each call. If they went back to the system each time, most of
   * its time would be page faults. */
  if (!g_getenv ("DEFAULT_MALLOC")) {
    mallopt (M_TRIM_THRESHOLD, 1 << 30);
    mallopt (M_MMAP_THRESHOLD, 32 << 20);
  }
  g_setenv ("SWF_CPU", "avx2", FALSE);
  headline_cpu = swf_cpu ();
  gst_init (nullptr, nullptr);
  GST_PLUGIN_STATIC_REGISTER (swf);
  g_print (
      "| case, with %s | ours | beside | its time | ratio | target |\n|---|---|---|---|---|---|\n",
      swf_cpu_name (headline_cpu));
}

bool
bench_wants (const std::string &label)
{
  return g_regex_match_simple (
      pattern, label.c_str (), GRegexCompileFlags (0), GRegexMatchFlags (0));
}

Contender
bench_element (const std::string &launch, const Clip &clip, const char *cpu)
{
  bool names_threads = launch.find ("n-threads") != std::string::npos;
  SwfCpu chosen = headline_cpu;

  for (int i = 0; cpu && i < SWF_N_CPUS; i++)
    if (g_str_equal (cpu, swf_cpu_name (SwfCpu (i))))
      chosen = SwfCpu (i);
  if (!swf_cpu_force (chosen))
    return { launch, nullptr };

  std::shared_ptr<GstHarness> harness (
      gst_harness_new_parse ((names_threads ? launch : launch + " n-threads=1").c_str ()),
      gst_harness_teardown);

  gst_harness_set_src_caps (harness.get (), gst_video_info_to_caps (&clip.info));
  return { launch, [=] (size_t index) {
            GstBuffer *frame = gst_buffer_copy (clip.frames[index % clip.frames.size ()].get ());

            GST_BUFFER_PTS (frame) = index * GST_SECOND / 30;
            swf_cpu_force (chosen);
            if (gst_harness_push (harness.get (), frame) != GST_FLOW_OK)
              g_error ("%s refused a frame", launch.c_str ());
            gst_buffer_unref (gst_harness_pull (harness.get ()));
          } };
}

Contender
bench_memcpy (const Clip &clip)
{
  auto out = std::make_shared<std::vector<guint8>> (clip.info.size);

  return { "memcpy",
    [=] (size_t index) { std::memcpy (out->data (), clip.data (index), out->size ()); } };
}

/* Milliseconds for each frame in one round. */
static double
time_round (const Contender &contender, size_t &index)
{
  gint64 start = g_get_monotonic_time (), elapsed;
  int n_frames = 0;

  do {
    contender.run (index++);
    n_frames++;
    elapsed = g_get_monotonic_time () - start;
  } while (elapsed < round_microseconds);
  return static_cast<double> (elapsed) / 1000 / n_frames;
}

void
bench_compare (const std::string &label, const Contender &ours, const Contender &theirs,
    double target, double scale)
{
  if (!ours.run || !theirs.run)
    return;

  double our_time = G_MAXDOUBLE, their_time = G_MAXDOUBLE;
  size_t our_index = 0, their_index = 0;

  ours.run (our_index++);
  theirs.run (their_index++);

  gint64 deadline = g_get_monotonic_time () + most_microseconds;

  for (int round = 0;
       round < most_rounds && (round < fewest_rounds || g_get_monotonic_time () < deadline);
       round++) {
    our_time = std::min (our_time, time_round (ours, our_index));
    their_time = std::min (their_time, time_round (theirs, their_index));
  }

  double ratio = our_time / (scale * their_time);

  g_print ("| %s | %.2f ms | %s | %.2f ms | %.3g |", label.c_str (), our_time, theirs.name.c_str (),
      their_time, ratio);
  if (target > 0)
    g_print (" %.3g%s", target, ratio > target ? ", missed" : "");
  g_print (" |\n");
}

void
bench_compare_sets (const std::string &label,
    const std::function<Contender (const char *cpu)> &ours,
    const std::function<Contender ()> &theirs, double target)
{
  BENCH_COMPARE (label, ours (nullptr), theirs (), headline_cpu == SWF_CPU_AVX2 ? target : 0);
  for (int cpu = SWF_N_CPUS - 1; cpu >= 0; cpu--) {
    const char *name = swf_cpu_name (SwfCpu (cpu));

    if (cpu != headline_cpu)
      BENCH_COMPARE (label + ", " + name, ours (name), theirs ());
  }
}

static double
heap_in_use ()
{
  struct mallinfo2 heap = mallinfo2 ();

  return static_cast<double> (heap.uordblks + heap.hblkhd);
}

void
bench_memory (
    const std::string &label, const std::string &launch, const Clip &clip, double target_mb)
{
  double before = heap_in_use ();
  Contender element = bench_element (launch, clip);

  for (size_t index = 0; index < 4; index++)
    element.run (index);

  /* The pool holds one output frame. */
  double megabytes = (heap_in_use () - before - static_cast<double> (clip.info.size)) / 1e6;

  g_print ("| %s | %.1f MB | | | | %g MB%s |\n", label.c_str (), megabytes, target_mb,
      megabytes > target_mb ? ", missed" : "");
}
