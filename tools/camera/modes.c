/* Chooses among a camera's modes, and the sizes to offer on top of them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "modes.h"

#include <gst/video/video.h>

#define N_CRITERIA 7

static gboolean
is_usable (const GstCaps *caps, guint index)
{
  const GstStructure *structure = gst_caps_get_structure (caps, index);

  return (gst_structure_has_name (structure, "video/x-raw") ||
             gst_structure_has_name (structure, "image/jpeg")) &&
      gst_caps_features_is_equal (
          gst_caps_get_features (caps, index), GST_CAPS_FEATURES_MEMORY_SYSTEM_MEMORY);
}

/* Narrows ranges and lists to what is nearest. A field that is absent can be anything. */
static Mode
fixate (GstStructure *structure, Mode wanted)
{
  Mode mode = wanted;

  if (gst_structure_has_field (structure, "width"))
    gst_structure_fixate_field_nearest_int (structure, "width", wanted.width);
  if (gst_structure_has_field (structure, "height"))
    gst_structure_fixate_field_nearest_int (structure, "height", wanted.height);
  if (gst_structure_has_field (structure, "framerate"))
    gst_structure_fixate_field_nearest_fraction (
        structure, "framerate", wanted.fps_n, wanted.fps_d);
  gst_structure_get_int (structure, "width", &mode.width);
  gst_structure_get_int (structure, "height", &mode.height);
  gst_structure_get_fraction (structure, "framerate", &mode.fps_n, &mode.fps_d);
  if (mode.fps_n == 0) {
    mode.fps_n = wanted.fps_n;
    mode.fps_d = wanted.fps_d;
  }
  return mode;
}

static gboolean
covers (Mode mode, Mode wanted)
{
  return mode.width >= wanted.width && mode.height >= wanted.height;
}

/* Less is better, and an earlier criterion outweighs all later ones. */
static void
judge (const GstStructure *structure, Mode mode, Mode wanted, double faults[N_CRITERIA])
{
  const char *format = gst_structure_get_string (structure, "format");
  double fps = (double) mode.fps_n / mode.fps_d;
  /* The share of the wanted frame's width that the mode fills without being enlarged. */
  double reach = MIN ((double) mode.width / wanted.width, (double) mode.height / wanted.height);
  double shape = (double) mode.width * wanted.height / ((double) mode.height * wanted.width);

  faults[0] = format && g_str_has_prefix (format, "GRAY");
  /* USB 2 carries large raw frames only a few times a second. */
  faults[1] = (fps < 24) + (fps < 14);
  faults[2] = -MIN (reach, 1);
  faults[3] = ABS (shape - 1) > 0.02; /* Cropping narrows the view. */
  faults[4] = (double) mode.width * mode.height;
  faults[5] = ABS (fps - (double) wanted.fps_n / wanted.fps_d);
  /* JPEG costs time, and makes noise harder to tell from detail. */
  faults[6] = gst_structure_has_name (structure, "image/jpeg");
}

static gboolean
is_better (const double *faults, const double *others)
{
  int i = 0;

  while (i < N_CRITERIA - 1 && faults[i] == others[i])
    i++;
  return faults[i] < others[i];
}

GstCaps *
modes_choose (const GstCaps *caps, Mode wanted, Mode *chosen)
{
  double least[N_CRITERIA], faults[N_CRITERIA];
  GstCaps *best = NULL;

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    if (!is_usable (caps, i))
      continue;

    g_autoptr (GstCaps) one = gst_caps_copy_nth (caps, i);
    Mode mode = fixate (gst_caps_get_structure (one, 0), wanted);

    judge (gst_caps_get_structure (one, 0), mode, wanted, faults);
    if (!best || is_better (faults, least)) {
      gst_caps_replace (&best, one);
      memcpy (least, faults, sizeof least);
      *chosen = mode;
    }
  }
  return best;
}

static Mode
mode_for (const GstCaps *caps, Mode wanted)
{
  Mode mode = USUAL_MODE;
  GstCaps *chosen = caps ? modes_choose (caps, wanted, &mode) : NULL;

  gst_clear_caps (&chosen);
  return mode;
}

static void
offer (GArray *offers, Mode size, Mode source)
{
  Mode mode = { size.width, size.height, source.fps_n, source.fps_d };

  for (guint i = 0; i < offers->len; i++) {
    if (g_array_index (offers, Mode, i).width == size.width &&
        g_array_index (offers, Mode, i).height == size.height)
      return;
  }
  g_array_append_val (offers, mode);
}

GArray *
modes_to_offer (const GstCaps *caps, Mode forced)
{
  static const int sizes[][2] = { { 1280, 720 }, { 1920, 1080 }, { 960, 540 }, { 640, 480 },
    { 640, 360 }, { 320, 240 }, { 320, 180 } };
  GArray *offers = g_array_new (FALSE, FALSE, sizeof (Mode));
  Mode usual = mode_for (caps, USUAL_MODE);

  if (forced.width > 0) {
    offer (offers, forced, mode_for (caps, forced));
    return offers;
  }
  if (!covers (usual, USUAL_MODE))
    offer (offers, (Mode){ GST_ROUND_UP_2 (usual.width), GST_ROUND_UP_2 (usual.height) }, usual);
  for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++) {
    Mode size = { sizes[i][0], sizes[i][1], USUAL_MODE.fps_n, USUAL_MODE.fps_d };
    Mode source = mode_for (caps, size);

    if (covers (source, size))
      offer (offers, size, source);
  }
  return offers;
}
