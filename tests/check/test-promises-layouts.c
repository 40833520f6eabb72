/* What every element promises about formats, layouts, sizes and fields.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/promises.h"

#include <sys/mman.h>

static gboolean
holds_the_same_samples (const GstVideoInfo *a, const GstVideoInfo *b)
{
  return GST_VIDEO_INFO_IS_YUV (a) == GST_VIDEO_INFO_IS_YUV (b) &&
      GST_VIDEO_INFO_IS_RGB (a) == GST_VIDEO_INFO_IS_RGB (b) &&
      a->finfo->depth[0] == b->finfo->depth[0] && a->finfo->w_sub[1] == b->finfo->w_sub[1] &&
      a->finfo->h_sub[1] == b->finfo->h_sub[1];
}

static void
assert_alpha_unchanged (
    const GstVideoInfo *in_info, int index, GstBuffer *out, const GstVideoInfo *out_info)
{
  g_autoptr (GstBuffer) in = check_scene_new (in_info, index);
  GstVideoFrame before, after;

  fail_unless (GST_VIDEO_INFO_HAS_ALPHA (out_info));
  fail_unless (gst_video_frame_map (&before, in_info, in, GST_MAP_READ));
  fail_unless (gst_video_frame_map (&after, out_info, out, GST_MAP_READ));

  int lost_bits = (int) (in_info->finfo->depth[3] - out_info->finfo->depth[3]);

  CHECK_FOR_EACH_SAMPLE (&after, c, x, y)
    if (c == GST_VIDEO_COMP_A &&
        abs (check_get (&after, c, x, y) - (check_get (&before, c, x, y) >> lost_bits)) >
            (lost_bits > 0))
      ck_abort_msg ("alpha changed at %d,%d in %s", x, y, GST_VIDEO_INFO_NAME (in_info));
  gst_video_frame_unmap (&before);
  gst_video_frame_unmap (&after);
}

GST_START_TEST (the_same_samples_give_the_same_result_in_every_format)
{
  const char *element = promises_element (__i__);
  g_auto (GStrv) formats = promises_formats (element);
  g_autoptr (GPtrArray) outs = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_buffer_unref);
  g_autofree GstVideoInfo *out_infos = g_new (GstVideoInfo, g_strv_length (formats));

  for (int i = 0; formats[i]; i++) {
    GstVideoInfo info = check_info (formats[i], 75, 37);
    g_autoptr (GstHarness) harness = check_harness_new (element, &info);

    g_ptr_array_add (outs, promises_play (harness, &info, 0, 1));
    out_infos[i] = check_harness_out_info (harness);
    if (GST_VIDEO_INFO_HAS_ALPHA (&info))
      assert_alpha_unchanged (&info, 1, outs->pdata[i], &out_infos[i]);
    for (int j = 0; j < i; j++) {
      GstVideoInfo other = check_info (formats[j], 75, 37);

      if (holds_the_same_samples (&info, &other) &&
          holds_the_same_samples (&out_infos[i], &out_infos[j]))
        fail_unless (
            check_difference (outs->pdata[i], &out_infos[i], outs->pdata[j], &out_infos[j]) == 0,
            "%s: %s differs from %s", element, formats[i], formats[j]);
    }
  }
}
GST_END_TEST

/* The test above is only as good as its idea of where the samples are. */
GST_START_TEST (the_tests_find_the_samples_where_gstreamer_unpacks_them)
{
  g_auto (GStrv) formats = promises_formats ("swfsmooth");

  for (char **format = formats; *format; format++) {
    GstVideoInfo info = check_info (*format, 2, 2);
    g_autoptr (GstBuffer) buffer = check_scene_new (&info, 0);
    GstVideoFrame frame;
    guint16 pixel[8];

    fail_unless (gst_video_frame_map (&frame, &info, buffer, GST_MAP_READ));
    info.finfo->unpack_func (info.finfo, 0, pixel, frame.data, info.stride, 0, 0, 2);
    for (int c = 0; c < (int) info.finfo->n_components; c++) {
      int depth = (int) info.finfo->depth[c], place = (c + 1) % 4;

      fail_unless (check_get (&frame, c, 0, 0) ==
              (depth == 8 ? ((guint8 *) pixel)[place] : pixel[place] >> (16 - depth)),
          "%s", *format);
    }
    gst_video_frame_unmap (&frame);
  }
}
GST_END_TEST

/* Each plane is a memory of its own, with an odd offset and an odd stride. */
static GstBuffer *
scattered_scene_new (const GstVideoInfo *info)
{
  GstBuffer *buffer = gst_buffer_new ();
  gsize offsets[GST_VIDEO_MAX_PLANES] = { 0 };
  int strides[GST_VIDEO_MAX_PLANES] = { 0 };

  for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES (info); plane++) {
    strides[plane] = info->stride[plane] + 13;
    offsets[plane] = gst_buffer_get_size (buffer) + 3;
    gst_buffer_append_memory (
        buffer, gst_allocator_alloc (NULL, 3 + strides[plane] * info->height, NULL));
  }
  gst_buffer_memset (buffer, 0, 0xff, gst_buffer_get_size (buffer));
  gst_buffer_add_video_meta_full (buffer, 0, GST_VIDEO_INFO_FORMAT (info), info->width,
      info->height, GST_VIDEO_INFO_N_PLANES (info), offsets, strides);
  check_paint_scene (buffer, info, 0);
  GST_BUFFER_PTS (buffer) = 0;
  return buffer;
}

GST_START_TEST (strides_offsets_and_separate_memories_change_nothing)
{
  const char *element = promises_element (__i__);
  g_auto (GStrv) formats = promises_formats (element);

  for (char **format = formats; *format; format++) {
    GstVideoInfo info = check_info (*format, 75, 37);
    g_autoptr (GstHarness) harness = check_harness_new (element, &info);
    g_autoptr (GstBuffer) out = check_process (harness, scattered_scene_new (&info));

    promises_assert_as_new (element, harness, &info, 0, out);
  }
}
GST_END_TEST

GST_START_TEST (a_read_only_input_is_never_written)
{
  const char *element = promises_element (__i__);
  GstVideoInfo info = promises_info (element);
  g_autoptr (GstBuffer) scene = check_scene_new (&info, 0);
  gpointer pages =
      mmap (NULL, info.size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  GstBuffer *in = gst_buffer_new_wrapped_full (
      GST_MEMORY_FLAG_READONLY, pages, info.size, 0, info.size, NULL, NULL);
  g_autoptr (GstHarness) harness = check_harness_new (element, &info);

  gst_buffer_extract (scene, 0, pages, info.size);
  fail_if (mprotect (pages, info.size, PROT_READ));
  GST_BUFFER_PTS (in) = 0;

  g_autoptr (GstBuffer) out = check_process (harness, in);

  promises_assert_as_new (element, harness, &info, 0, out);
}
GST_END_TEST

static char *
launch_with_largest_radius (const char *element)
{
  g_autoptr (GstElement) instance = gst_object_ref_sink (gst_element_factory_make (element, NULL));
  GParamSpec *radius = g_object_class_find_property (G_OBJECT_GET_CLASS (instance), "radius");

  return radius ? g_strdup_printf ("%s radius=%u", element, G_PARAM_SPEC_UINT (radius)->maximum)
                : g_strdup (element);
}

/* A sample that was left unwritten, or made from beyond the picture, would stand out. */
static void
assert_flat_stays_flat (const char *launch, const char *format, int width, int height)
{
  GstVideoInfo info = check_info (format, width, height);
  g_autoptr (GstHarness) harness = check_harness_new (launch, &info);

  for (int index = 0; index < 2; index++) {
    GstBuffer *in = check_buffer_new (&info, index);
    GstVideoFrame frame;

    fail_unless (gst_video_frame_map (&frame, &info, in, GST_MAP_WRITE));
    CHECK_FOR_EACH_SAMPLE (&frame, c, x, y)
      check_set (&frame, c, x, y, 1 << (info.finfo->depth[c] - 1));
    gst_video_frame_unmap (&frame);

    g_autoptr (GstBuffer) out = check_process (harness, in);
    GstVideoInfo out_info = check_harness_out_info (harness);

    fail_unless (gst_video_frame_map (&frame, &out_info, out, GST_MAP_READ));
    CHECK_FOR_EACH_SAMPLE (&frame, c, x, y)
      if (check_get (&frame, c, x, y) == 0 ||
          check_get (&frame, c, x, y) != check_get (&frame, c, 0, 0))
        ck_abort_msg ("%s: %dx%d %s is not flat at %d,%d", launch, width, height, format, x, y);
    gst_video_frame_unmap (&frame);
  }
}

GST_START_TEST (any_size_works)
{
  static const int sizes[][2] = { { 1, 1 }, { 2, 2 }, { 3, 5 }, { 1, 70 }, { 70, 1 }, { 33, 17 } };
  const char *element = promises_element (__i__);
  g_autofree char *wide = launch_with_largest_radius (element);
  g_auto (GStrv) formats = promises_formats (element);

  for (gsize f = 0; formats[f]; f++)
    for (gsize i = 0; i < G_N_ELEMENTS (sizes); i++)
      assert_flat_stays_flat ((i + f) % 6 ? element : wide, formats[f], sizes[i][0], sizes[i][1]);
  assert_flat_stays_flat (element, formats[0], 16384, 2);
  assert_flat_stays_flat (element, formats[0], 2, 16384);
}
GST_END_TEST

GST_START_TEST (caps_may_change_mid_stream)
{
  const char *element = promises_element (__i__);
  g_auto (GStrv) formats = promises_formats (element);
  GstVideoInfo info = promises_info (element);
  g_autoptr (GstHarness) harness = check_harness_new (element, &info);

  for (int i = 0; formats[i]; i++) {
    gst_buffer_unref (promises_play (harness, &info, 2 * i, 2 * i));
    info = check_info (formats[i], 40 + i % 3 * 31, 30 + i % 2 * 21);
    check_harness_set_info (harness, &info);

    g_autoptr (GstBuffer) out = promises_play (harness, &info, 2 * i + 1, 2 * i + 1);

    promises_assert_as_new (element, harness, &info, 2 * i + 1, out);
  }
}
GST_END_TEST

static GstBuffer *
weave (GstBuffer *fields[2], const GstVideoInfo *field_info, const GstVideoInfo *frame_info)
{
  GstBuffer *buffer = check_buffer_new (frame_info, 0);
  GstVideoFrame field, frame;

  fail_unless (gst_video_frame_map (&frame, frame_info, buffer, GST_MAP_WRITE));
  for (int parity = 0; parity < 2; parity++) {
    fail_unless (gst_video_frame_map (&field, field_info, fields[parity], GST_MAP_READ));
    CHECK_FOR_EACH_SAMPLE (&field, c, x, y)
      check_set (&frame, c, x, 2 * y + parity, check_get (&field, c, x, y));
    gst_video_frame_unmap (&field);
  }
  gst_video_frame_unmap (&frame);
  return buffer;
}

/* Two unlike fields, and what the element makes of each as a progressive picture. */
static GstVideoInfo
filter_fields (const char *element, const GstVideoInfo *info, GstBuffer *ins[2], GstBuffer *outs[2])
{
  GstVideoInfo out_info;

  for (int parity = 0; parity < 2; parity++) {
    g_autoptr (GstHarness) harness = check_harness_new (element, info);

    ins[parity] = check_scene_new (info, parity);
    outs[parity] = check_process (harness, gst_buffer_ref (ins[parity]));
    out_info = check_harness_out_info (harness);
  }
  return out_info;
}

GST_START_TEST (interlaced_video_is_filtered_field_by_field)
{
  const char *element = promises_element (__i__);
  GstVideoInfo field_info = promises_info (element);
  GstVideoInfo info =
      check_info (GST_VIDEO_INFO_NAME (&field_info), field_info.width, 2 * field_info.height);
  GstBuffer *ins[2], *outs[2];
  GstVideoInfo out_field_info = filter_fields (element, &field_info, ins, outs);

  for (int mixed = 0; mixed < 2; mixed++) {
    info.interlace_mode =
        mixed ? GST_VIDEO_INTERLACE_MODE_MIXED : GST_VIDEO_INTERLACE_MODE_INTERLEAVED;

    g_autoptr (GstHarness) harness = check_harness_new (element, &info);
    GstBuffer *in = weave (ins, &field_info, &info);

    if (mixed)
      GST_BUFFER_FLAG_SET (in, GST_VIDEO_BUFFER_FLAG_INTERLACED);

    g_autoptr (GstBuffer) out = check_process (harness, in);
    GstVideoInfo out_info = check_harness_out_info (harness);
    g_autoptr (GstBuffer) expected = weave (outs, &out_field_info, &out_info);

    fail_unless_equals_int (out_info.interlace_mode, info.interlace_mode);
    fail_unless (check_difference (out, &out_info, expected, &out_info) == 0, "%s", element);
  }

  gst_video_info_set_interlaced_format (&info, GST_VIDEO_INFO_FORMAT (&info),
      GST_VIDEO_INTERLACE_MODE_ALTERNATE, info.width, info.height);
  info.colorimetry = field_info.colorimetry;
  info.fps_n = field_info.fps_n;

  g_autoptr (GstHarness) harness = check_harness_new (element, &info);

  for (int parity = 0; parity < 2; parity++) {
    g_autoptr (GstBuffer) expected = outs[parity];
    GstBuffer *in = gst_buffer_make_writable (ins[parity]);

    GST_BUFFER_FLAG_SET (
        in, parity ? GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD : GST_VIDEO_BUFFER_FLAG_TOP_FIELD);

    g_autoptr (GstBuffer) out = check_process (harness, in);

    fail_unless (
        check_difference (expected, &out_field_info, out, &out_field_info) == 0, "%s", element);
  }
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  promises_add (tcase, the_same_samples_give_the_same_result_in_every_format);
  tcase_add_test (tcase, the_tests_find_the_samples_where_gstreamer_unpacks_them);
  promises_add (tcase, strides_offsets_and_separate_memories_change_nothing);
  promises_add (tcase, a_read_only_input_is_never_written);
  promises_add (tcase, any_size_works);
  promises_add (tcase, caps_may_change_mid_stream);
  promises_add (tcase, interlaced_video_is_filtered_field_by_field);
}

PROMISES_MAIN (layouts, add_tests)
