/* Times elements beside their peers. Every figure is the best of several interleaved rounds.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

/* Frames of one format: enough of them to leave the cache. */
struct Clip {
  GstVideoInfo info;
  std::vector<std::shared_ptr<GstBuffer>> frames;

  /* Planes lie as info says. */
  const guint8 *data (size_t index) const;
};

/* Something to time: `run` processes frame number `index`, wrapping around its clip. */
struct Contender {
  std::string name;
  std::function<void (size_t index)> run;
};

/* Reads the command line, CLIP [PATTERN], and prints the table's head. Only rows whose label
 * matches the regular expression PATTERN are measured. */
void bench_init (int argc, char **argv);
bool bench_wants (const std::string &label);

/* Real frames of CLIP, scaled, in a GStreamer format. */
Clip bench_clip (const char *format, int width = 1920, int height = 1080);

/* The whole element, fed through its pads. `launch` is like "swfsmooth radius=7". It has one thread
 * unless `launch` says otherwise. Unless `cpu` or SWF_CPU names an instruction set, it has the best
 * one up to AVX2, which is what most users have. `run` is empty if this machine lacks `cpu`. */
Contender bench_element (const std::string &launch, const Clip &clip, const char *cpu = nullptr);
Contender bench_memcpy (const Clip &clip);
/* A chain of FFmpeg filters on one thread. `pixel_format` is FFmpeg's name for the clip's. */
Contender bench_ffmpeg (const std::string &filters, const Clip &clip, const char *pixel_format);

/* Prints a row: both times, and ours ÷ (scale × theirs). `target` is the most that ratio should be,
 * or 0 for none. */
void bench_compare (const std::string &label, const Contender &ours, const Contender &theirs,
    double target = 0, double scale = 1);

/* Prints such a row for the usual instruction set, with `target` if that is AVX2, and then one for
 * each other set that this machine has. */
void bench_compare_sets (const std::string &label,
    const std::function<Contender (const char *cpu)> &ours,
    const std::function<Contender ()> &theirs, double target = 0);

/* Prints a row with the heap that an element holds while it streams, beside its frames. */
void bench_memory (
    const std::string &label, const std::string &launch, const Clip &clip, double target_mb);

/* Builds the contenders only if the row is wanted. */
#define BENCH_COMPARE(label, ...) \
  do { \
    if (bench_wants (label)) \
      bench_compare (label, __VA_ARGS__); \
  } while (false)
