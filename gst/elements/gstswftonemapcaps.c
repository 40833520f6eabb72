/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstswftonemapcaps.h"

#include "gstswftonemapcolor.h"

/* Grey is full-range, as all of GStreamer takes it to be. sRGB has the primaries of BT.709. */
static GstStaticCaps bt709_caps =
    GST_STATIC_CAPS ("video/x-raw, format = { " GST_SWF_YUV8_FORMATS " }, colorimetry = bt709; "
                     "video/x-raw, format = { " GST_SWF_RGB8_FORMATS " }, colorimetry = sRGB; "
                     "video/x-raw, format = GRAY8, colorimetry = (string) 1:3:5:1");

static GstStructure *
copy_without_mastering (const GstStructure *structure)
{
  GstStructure *copy = gst_structure_copy (structure);

  gst_structure_remove_fields (copy, "mastering-display-info", "content-light-level", NULL);
  return copy;
}

static GstStructure *
copy_without_color (const GstStructure *structure)
{
  GstStructure *copy = copy_without_mastering (structure);

  gst_structure_remove_fields (copy, "format", "colorimetry", "chroma-site", NULL);
  return copy;
}

/* Takes `caps` and `structure`, and gives the structure the features of entry i of `like`. */
static GstCaps *
merge (GstCaps *caps, GstStructure *structure, const GstCaps *like, guint i)
{
  return gst_caps_merge_structure_full (
      caps, structure, gst_caps_features_copy (gst_caps_get_features (like, i)));
}

static GstCaps *
keep_sdr (const GstCaps *caps)
{
  GstCaps *sdr = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps); i++)
    if (!gst_swf_structure_is_hdr (gst_caps_get_structure (caps, i)))
      sdr = merge (sdr, copy_without_mastering (gst_caps_get_structure (caps, i)), caps, i);
  return sdr;
}

GstCaps *
gst_swf_tonemap_outputs (const GstCaps *inputs)
{
  g_autoptr (GstCaps) bt709 = gst_static_caps_get (&bt709_caps);
  GstCaps *outputs = keep_sdr (inputs);

  for (guint i = 0; i < gst_caps_get_size (inputs); i++)
    for (guint j = 0; j < gst_caps_get_size (bt709); j++) {
      g_autoptr (GstStructure) rest = copy_without_color (gst_caps_get_structure (inputs, i));

      outputs = merge (
          outputs, gst_structure_intersect (rest, gst_caps_get_structure (bt709, j)), inputs, i);
    }
  return outputs;
}

GstCaps *
gst_swf_tonemap_inputs (const GstCaps *outputs)
{
  g_autoptr (GstCaps) bt709 = gst_static_caps_get (&bt709_caps);
  GstCaps *inputs = keep_sdr (outputs);

  for (guint i = 0; i < gst_caps_get_size (outputs); i++)
    for (guint j = 0; j < gst_caps_get_size (bt709); j++) {
      const GstStructure *output = gst_caps_get_structure (outputs, i);

      if (gst_structure_can_intersect (output, gst_caps_get_structure (bt709, j)))
        inputs = merge (inputs, copy_without_color (output), outputs, i);
    }
  return inputs;
}

static const GstVideoFormatInfo *
format_of (const GstStructure *structure)
{
  const char *name = gst_structure_get_string (structure, "format");

  return gst_video_format_get_info (
      name ? gst_video_format_from_string (name) : GST_VIDEO_FORMAT_UNKNOWN);
}

static gboolean
same_subsampling (const GstVideoFormatInfo *a, const GstVideoFormatInfo *b)
{
  return a->w_sub[1] == b->w_sub[1] && a->h_sub[1] == b->h_sub[1];
}

static gboolean
same_layout (const GstVideoFormatInfo *a, const GstVideoFormatInfo *b)
{
  guint a_size = (a->bits + 7) / 8, b_size = (b->bits + 7) / 8;

  /* Two components tell the order. */
  for (guint c = 0; c < 2; c++)
    if (a->plane[c] != b->plane[c] || a->poffset[c] * b_size != b->poffset[c] * a_size)
      return FALSE;
  return a->n_planes == b->n_planes;
}

static int
likeness (const GstVideoFormatInfo *in, const GstVideoFormatInfo *out)
{
  /* Each outweighs all that follow it. */
  gboolean tests[] = {
    GST_VIDEO_FORMAT_INFO_IS_GRAY (in) || !GST_VIDEO_FORMAT_INFO_IS_GRAY (out),
    !GST_VIDEO_FORMAT_INFO_HAS_ALPHA (in) || GST_VIDEO_FORMAT_INFO_HAS_ALPHA (out),
    out->w_sub[1] <= in->w_sub[1] && out->h_sub[1] <= in->h_sub[1],
    GST_VIDEO_FORMAT_INFO_IS_YUV (in) == GST_VIDEO_FORMAT_INFO_IS_YUV (out),
    same_subsampling (in, out),
    in->n_components == out->n_components,
    same_layout (in, out),
    in == out,
  };
  int score = 0;

  for (gsize i = 0; i < G_N_ELEMENTS (tests); i++)
    score = 2 * score + tests[i];
  return score;
}

GstCaps *
gst_swf_tonemap_choose_output (const GstCaps *input, GstCaps *outputs)
{
  const GstStructure *in = gst_caps_get_structure (input, 0);
  g_autoptr (GstCaps) unchanged = keep_sdr (input);
  gboolean can_keep = gst_caps_can_intersect (unchanged, outputs);

  if (can_keep && gst_caps_is_subset (unchanged, outputs))
    return g_steal_pointer (&unchanged);

  g_autoptr (GstCaps) each = gst_caps_normalize (
      can_keep ? gst_caps_intersect (unchanged, outputs) : gst_caps_copy (outputs));
  guint best = 0;

  for (guint i = 1; i < gst_caps_get_size (each); i++)
    if (likeness (format_of (in), format_of (gst_caps_get_structure (each, i))) >
        likeness (format_of (in), format_of (gst_caps_get_structure (each, best))))
      best = i;

  GstCaps *chosen = gst_caps_copy_nth (each, best);
  GstStructure *out = gst_caps_get_structure (chosen, 0);
  const char *site = gst_structure_get_string (in, "chroma-site");

  /* Chroma stays where it was. */
  if (site && same_subsampling (format_of (in), format_of (out)) &&
      GST_VIDEO_FORMAT_INFO_IS_YUV (format_of (out)) &&
      !gst_structure_has_field (out, "chroma-site"))
    gst_structure_set (out, "chroma-site", G_TYPE_STRING, site, NULL);
  return gst_caps_fixate (chosen);
}
