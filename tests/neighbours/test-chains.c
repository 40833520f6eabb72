/* Every element between real decoders, croppers, GL elements, encoders and sinks, while its
 * properties and caps change.
 *
 * Each pipeline runs twice. In the reference run, `identity drop-allocation=true` on both sides
 * keeps the element from its neighbours' pools and metas. The frames must be the same in both.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support.h"

#include <glib/gstdio.h>

#define N_FRAMES 12
#define WALL "identity drop-allocation=true"
#define PART(format, size) \
  "videotestsrc num-buffers=6 horizontal-speed=3 ! video/x-raw,framerate=30/1,format=" format \
  "," size
#define FIRST "width=180,height=100"
#define SECOND "width=116,height=76"
/* Six frames of each size. Neither is a multiple of 16, so decoders pad them. */
#define TWO_PARTS(first, second) \
  PART (first, FIRST) " ! parts. " PART (second, SECOND) " ! parts. concat name=parts"
#define SOURCE(format) TWO_PARTS (format, format)
#define CHANGING_SOURCE TWO_PARTS ("I420", "RGBA")
/* The end of a pipeline, and where its frames are read. */
#define PLAIN_SINK "fakesink name=tap"
#define TAP "identity name=tap ! "
#define CROP " ! videocrop left=32 top=10"
#define GL_SINK "glimagesink name=sink sync=false qos=false"

typedef struct {
  const char *needs, *before, *after;
  gboolean reads_metas; /* what follows the tap does */
} Chain;

static const Chain chains[] = {
  /* GL */
  { "glimagesink", CHANGING_SOURCE, "videoconvert ! " TAP GL_SINK, TRUE },
  { "glupload", CHANGING_SOURCE,
      "glupload ! glcolorconvert ! video/x-raw(memory:GLMemory),format=BGRA ! gldownload ! "
      "video/x-raw ! " PLAIN_SINK },
  { "gldownload", SOURCE ("RGBA") " ! glupload ! glcolorbalance hue=0.1 ! gldownload ! video/x-raw",
      "queue ! " TAP GL_SINK, TRUE },
  { "glimagesink", SOURCE ("I420"), "tee name=t ! queue ! " GL_SINK " t. ! queue ! " PLAIN_SINK },
  { "ximagesink", SOURCE ("BGRx"), TAP "ximagesink name=sink sync=false qos=false", TRUE },
  /* Decoders */
  { "x264enc avdec_h264",
      SOURCE ("I420") " ! x264enc threads=1 tune=zerolatency speed-preset=ultrafast ! avdec_h264",
      PLAIN_SINK },
  /* Unless cpu-used is negative, vp8enc chooses its speed by the clock, and two runs differ. */
  { "vp8enc vp8dec", SOURCE ("I420") " ! vp8enc deadline=1 cpu-used=-8 threads=1 ! vp8dec ! queue",
      PLAIN_SINK },
  /* jpegenc reads past the end of a row that is not whole blocks. */
  { "jpegenc jpegdec",
      SOURCE ("I420") " ! videoscale ! video/x-raw,width=176,height=96 ! jpegenc ! jpegdec",
      TAP GL_SINK, TRUE },
  { "theoraenc theoradec",
      PART ("I420", FIRST) " ! parts. " PART (
          "I420", FIRST) " ! parts. concat name=parts ! theoraenc ! theoradec",
      TAP "fakevideosink sync=false qos=false", TRUE },
  /* Croppers */
  { "videocrop fakevideosink", CHANGING_SOURCE CROP, TAP "fakevideosink sync=false qos=false",
      TRUE },
  { "videocrop fakevideosink", SOURCE ("YUY2") CROP " ! queue",
      TAP "fakevideosink sync=false qos=false", TRUE },
  { "videocrop", SOURCE ("NV12"), "videocrop left=32 top=10 ! " PLAIN_SINK },
  /* Mixers and encoders */
  { "compositor", CHANGING_SOURCE,
      "compositor background=black ! video/x-raw,format=AYUV,width=192,height=108 ! " PLAIN_SINK },
  { "x264enc avdec_h264", SOURCE ("I420"),
      "x264enc threads=1 speed-preset=superfast bframes=2 ! avdec_h264 ! " PLAIN_SINK },
};

/* A second input gets a stream of the same sizes. */
static const char *
second_input (const char *element)
{
  g_autoptr (GstElement) sample = gst_object_ref_sink (gst_element_factory_make (element, NULL));

  return sample->numsinkpads > 1 ? "split. ! queue ! element." : NULL;
}

/* A window that is resized does the same. */
static GstPadProbeReturn
ask_to_reconfigure (GstPad *pad, GstPadProbeInfo *probe, gpointer n_frames)
{
  if (++*(int *) n_frames % 3 == 0)
    gst_pad_send_event (pad, gst_event_new_reconfigure ());
  return GST_PAD_PROBE_OK;
}

static GAsyncQueue *
run_chain (const char *element, const Chain *chain, gboolean is_reference)
{
  const char *second = second_input (element), *wall = is_reference ? WALL " !" : "";
  g_autoptr (GstElement) pipeline = neighbours_parse (
      "%s ! %s %s element.sink %s name=element ! %s %s %s", chain->before, wall,
      second ? "tee name=split ! queue !" : "", element, wall, chain->after, second ? second : "");
  g_autoptr (GstElement) instance = gst_bin_get_by_name (GST_BIN (pipeline), "element");
  GAsyncQueue *digests = neighbours_tap (pipeline, "tap", "sink", chain->reads_metas);
  int n_frames = 0;

  neighbours_animate (instance);
  if (!is_reference)
    neighbours_probe (
        pipeline, "element", "src", GST_PAD_PROBE_TYPE_BUFFER, ask_to_reconfigure, &n_frames);
  neighbours_play_to_end (pipeline);
  neighbours_stop (pipeline);
  return digests;
}

static void
assert_same_frames (GAsyncQueue *got, GAsyncQueue *expected, int n_frames, const char *context)
{
  fail_unless (
      g_async_queue_length (got) == n_frames && g_async_queue_length (expected) == n_frames,
      "%s: %d and %d frames", context, g_async_queue_length (got), g_async_queue_length (expected));
  for (int i = 0; i < n_frames; i++) {
    g_autofree char *a = g_async_queue_pop (got), *b = g_async_queue_pop (expected);

    fail_unless (g_str_equal (a, b), "%s: frame %d is %s, not %s", context, i, a, b);
  }
}

GST_START_TEST (neighbours_change_no_frame)
{
  const Chain *chain = &chains[__i__];

  if (!neighbours_have (chain->needs))
    return;
  for (int i = 0; i < promises_n_elements (); i++) {
    const char *element = promises_element (i);
    g_autoptr (GAsyncQueue) expected = run_chain (element, chain, TRUE),
                            got = run_chain (element, chain, FALSE);

    assert_same_frames (got, expected, N_FRAMES, element);
  }
}
GST_END_TEST

/* ---- Files */

static const struct {
  const char *needs, *encode, *decoded_format;
} files[] = {
  { "avenc_dvvideo avdec_dvvideo",
      "video/x-raw,format=Y41B,width=720,height=480,framerate=30000/1001 ! avenc_dvvideo ! avimux",
      " Y41B " },
  { "avenc_prores_ks avdec_prores",
      "video/x-raw,format=A444_10LE," FIRST " ! avenc_prores_ks ! qtmux", NULL },
  { "qtmux", "video/x-raw,format=v210," FIRST " ! qtmux", " v210 " },
  { "vp9enc vp9dec", "video/x-raw,format=I420," FIRST " ! vp9enc deadline=1 ! webmmux", " I420 " },
};

static char *
make_file (const char *encode)
{
  char *path;

  g_close (g_file_open_tmp ("swf-XXXXXX", &path, NULL), NULL);

  g_autoptr (GstElement) pipeline = neighbours_parse (
      "videotestsrc num-buffers=4 horizontal-speed=3 ! %s ! filesink location=\"%s\"", encode,
      path);

  neighbours_play_to_end (pipeline);
  neighbours_stop (pipeline);
  return path;
}

static GAsyncQueue *
run_decodebin (const char *element, const char *path, const char *format)
{
  g_autoptr (GstElement) pipeline = neighbours_parse (
      "filesrc location=\"%s\" ! decodebin ! element.sink %s name=element ! " PLAIN_SINK, path,
      element);
  g_autoptr (GstElement) instance = gst_bin_get_by_name (GST_BIN (pipeline), "element");
  g_autoptr (GAsyncQueue) inputs = neighbours_tap (pipeline, "element", "sink", TRUE);
  GAsyncQueue *digests = neighbours_tap (pipeline, "tap", "sink", FALSE);

  neighbours_animate (instance);
  neighbours_play_to_end (pipeline);
  neighbours_stop (pipeline);

  g_autofree char *input = g_async_queue_try_pop (inputs);

  fail_unless (input && (!format || strstr (input, format)), "the decoder gave %s", input);
  return digests;
}

/* It plays, and then seeks back and plays again. */
static void
run_playbin (const char *element, const char *path, GAsyncQueue *expected)
{
  g_autofree char *uri = gst_filename_to_uri (path, NULL);
  g_autoptr (GstElement) pipeline =
      neighbours_parse ("playbin uri=\"%s\" flags=video video-sink=\"" GL_SINK "\"", uri);
  GstElement *filter = gst_element_factory_make (element, "element");

  neighbours_animate (filter);
  g_object_set (pipeline, "video-filter", filter, NULL);

  g_autoptr (GAsyncQueue) got = neighbours_tap_pad (filter->srcpads->data, TRUE);

  neighbours_play_to_end (pipeline);
  assert_same_frames (got, expected, 4, element);
  fail_unless (gst_element_seek_simple (pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
  neighbours_play_to_end (pipeline);
  neighbours_stop (pipeline);
  fail_unless_equals_int (g_async_queue_length (got), 4);
}

GST_START_TEST (decodebin_needs_no_converter_and_playbin_gives_the_same)
{
  if (!neighbours_have (files[__i__].needs) || !neighbours_have ("glimagesink"))
    return;

  g_autofree char *path = make_file (files[__i__].encode);

  for (int i = 0; i < promises_n_elements (); i++) {
    g_autoptr (GAsyncQueue) expected =
        run_decodebin (promises_element (i), path, files[__i__].decoded_format);

    run_playbin (promises_element (i), path, expected);
  }
  g_remove (path);
}
GST_END_TEST

static void
add_tests (TCase *tcase)
{
  tcase_add_loop_test (tcase, neighbours_change_no_frame, 0, G_N_ELEMENTS (chains));
  tcase_add_loop_test (
      tcase, decodebin_needs_no_converter_and_playbin_gives_the_same, 0, G_N_ELEMENTS (files));
}

PROMISES_MAIN (chains, add_tests)
