/* Opens a video or a picture, as far as its first frame.
 *
 * decodebin tells all that GstDiscoverer would, and spares decoding the start twice.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "input.h"

#include "gif.h"
#include "outline.h"
#include "y4m.h"

#include <errno.h>
#include <gst/app/app.h>
#include <gst/base/gsttypefindhelper.h>
#include <gst/pbutils/pbutils.h>
#include <sys/stat.h>

#define TYPE_FIND_BYTES 65536

static void
clear_track (gpointer data)
{
  gst_caps_unref (((Track *) data)->caps);
  g_free (((Track *) data)->id);
}

void
input_init (Input *input, Job *job, const Format *format)
{
  *input = (Input){
    .job = job,
    .format = format,
    .tracks = g_array_new (FALSE, FALSE, sizeof (Track)),
  };
  g_array_set_clear_func (input->tracks, clear_track);
}

void
input_clear (Input *input)
{
  g_array_unref (input->tracks);
  metadata_clear (&input->metadata);
  g_clear_pointer (&input->repair.packets, gst_buffer_list_unref);
  g_free (input->undecodable);
}

static const char *
media_type (const GstCaps *caps)
{
  return gst_caps_get_size (caps) ? gst_structure_get_name (gst_caps_get_structure (caps, 0)) : "";
}

static gboolean
is_visual (const GstCaps *caps)
{
  return g_str_has_prefix (media_type (caps), "video/") ||
      g_str_has_prefix (media_type (caps), "image/");
}

/* A muxer needs the rate and the channels, and FLAC's headers as flacparse gives them. */
static gboolean
is_parsed (const GstCaps *sound)
{
  const GstStructure *structure = gst_caps_get_structure (sound, 0);

  return gst_structure_has_field (structure, "rate") &&
      gst_structure_has_field (structure, "channels") &&
      (!gst_structure_has_name (structure, "audio/x-flac") ||
          gst_structure_has_field (structure, "framed"));
}

/* Says whether decodebin is to go on parsing and decoding a stream. */
static gboolean
needs_decoding (GstElement *decoder, GstPad *pad, GstCaps *caps, Input *input)
{
  const char *type = media_type (caps);

  /* The first type is the whole file's. */
  if (g_atomic_int_add (&input->n_types, 1) == 0)
    return TRUE;
  if (g_str_has_prefix (type, "audio/"))
    return input->format && input->format->muxer &&
        !(is_parsed (caps) && format_holds (input->format, caps));
  if (g_str_equal (type, "application/x-ass") || g_str_equal (type, "application/x-ssa"))
    return input->format && !input->format->is_matroska;
  return !g_str_has_prefix (type, "subpicture/") && !g_str_has_prefix (type, "closedcaption/");
}

static void
hold_video (Input *input, GstPad *pad)
{
  pad = job_append (input->job, pad, repair_new (&input->repair));
  /* The queue lets the decoder work while the filter does. */
  pad = job_append (input->job, pad, job_new_short_queue ());
  input->video = job_hold (input->job, pad);
}

static GstPadProbeReturn
block (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  return GST_PAD_PROBE_OK;
}

/* The queue has no limit, or a track could stop the demuxer before the video's first frame. */
static void
hold_track (Input *input, GstPad *pad, GstCaps *caps)
{
  GstElement *queue = job_new_endless_queue ();
  Track track = {
    .pad = queue->srcpads->data, .caps = gst_caps_ref (caps), .id = gst_pad_get_stream_id (pad)
  };

  track.probe =
      gst_pad_add_probe (track.pad, GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM, block, NULL, NULL);
  job_append (input->job, pad, queue);
  g_array_append_val (input->tracks, track);
}

static void
add_stream (GstElement *decoder, GstPad *pad, Input *input)
{
  GstCaps *current = gst_pad_get_current_caps (pad);
  g_autoptr (GstCaps) caps = current ? current : gst_pad_query_caps (pad, NULL);

  if (g_atomic_int_get (&input->streams_known)) {
    job_abort (input->job, "cannot decode %s: its streams change midway; cut it there first",
        input->job->input_name);
    return;
  }
  input->n_streams++;
  if (is_visual (caps) && !input->video) {
    hold_video (input, pad);
  } else if (is_visual (caps) || !input->format) {
    if (input->format)
      job_omit (input->job, "every video track but the first");
    job_discard (input->job, pad);
  } else {
    hold_track (input, pad, caps);
  }
}

static void
note_unknown_stream (GstElement *decoder, GstPad *pad, GstCaps *caps, Input *input)
{
  g_autofree char *name =
      gst_caps_is_fixed (caps) ? gst_pb_utils_get_codec_description (caps) : NULL;

  if (!name)
    name = g_strdup (media_type (caps));
  g_mutex_lock (&input->job->lock);
  input->n_streams++;
  if (!input->undecodable && (is_visual (caps) || g_atomic_int_get (&input->n_types) <= 1))
    input->undecodable = g_strdup (name);
  g_mutex_unlock (&input->job->lock);
  if (input->format)
    job_omit (input->job, "a track of %s: no decoder for it is installed", name);
}

static void
finish_streams (GstElement *decoder, Input *input)
{
  g_atomic_int_set (&input->streams_known, TRUE);
  job_wake (input->job);
}

/* decodebin puts raw sound first. A stream's ID ends in its number in the file. */
static int
compare_tracks (gconstpointer a, gconstpointer b)
{
  return g_strcmp0 (((const Track *) a)->id, ((const Track *) b)->id);
}

static gboolean
start (Input *input, GError **error)
{
  /* A live source gives nothing while paused. A failure comes as a message. */
  if (gst_element_set_state (input->job->pipeline, GST_STATE_PAUSED) == GST_STATE_CHANGE_NO_PREROLL)
    gst_element_set_state (input->job->pipeline, GST_STATE_PLAYING);

  g_autoptr (GError) cause = NULL;
  gboolean known = job_await (input->job, &input->streams_known, &cause);
  const char *name = input->job->input_name;

  if (!input->video && input->undecodable)
    return program_fail (error,
        "cannot decode %s: no decoder for %s is installed; most are in gstreamer1.0-libav and "
        "gstreamer1.0-plugins-bad",
        name, input->undecodable);
  if (!known)
    return program_fail (error, "%s", cause->message);
  if (!input->video)
    return program_fail (error, "cannot decode %s: it holds no video and no picture", name);
  g_array_sort (input->tracks, compare_tracks);
  if (!job_await_frame (input->job, input->video, error))
    return FALSE;
  if (input->repair.orientation != GST_VIDEO_ORIENTATION_IDENTITY)
    input->orientation = input->repair.orientation;
  return TRUE;
}

static gboolean
open_raw (Input *input, GstElement *source, GError **error)
{
  gst_bin_add (GST_BIN (input->job->pipeline), source);
  hold_video (input, source->srcpads->data);
  input->streams_known = TRUE;
  return start (input, error);
}

/* `caps`, if given, spare decodebin its own search for the type. */
static gboolean
open_encoded (Input *input, GstElement *source, GstCaps *caps, GError **error)
{
  GstElement *decoder = gst_element_factory_make_full ("decodebin", "sink-caps", caps, NULL);

  g_signal_connect (decoder, "autoplug-continue", G_CALLBACK (needs_decoding), input);
  g_signal_connect (decoder, "pad-added", G_CALLBACK (add_stream), input);
  g_signal_connect (decoder, "unknown-type", G_CALLBACK (note_unknown_stream), input);
  g_signal_connect (decoder, "no-more-pads", G_CALLBACK (finish_streams), input);
  input->job->decoder = decoder;
  gst_bin_add_many (GST_BIN (input->job->pipeline), source, decoder, NULL);
  gst_element_link (source, decoder);
  return start (input, error);
}

gboolean
input_open_source (Input *input, GstElement *source, GError **error)
{
  return open_encoded (input, source, NULL, error);
}

static gboolean
open_y4m (Input *input, FILE *file, GError **error)
{
  GstElement *source = y4m_source_new (input->job, file, error);

  return source && open_raw (input, source, error);
}

static GstElement *
source_of_one (GstSample *sample)
{
  GstElement *source = gst_element_factory_make_full ("appsrc", "format", GST_FORMAT_TIME, NULL);

  gst_app_src_push_sample (GST_APP_SRC (source), sample);
  gst_app_src_end_of_stream (GST_APP_SRC (source));
  return source;
}

static GstElement *
file_source (const char *path)
{
  return gst_element_factory_make_full ("filesrc", "location", path, NULL);
}

static gboolean
open_gif (Input *input, GBytes *file, GError **error)
{
  g_autoptr (GstBufferList) frames = gif_split (file);
  g_autoptr (GstCaps) caps = gst_caps_from_string (GIF_FRAME_CAPS);

  if (!frames)
    return program_fail (error, "cannot decode %s: it is cut short", input->job->input_name);

  guint n_frames = gst_buffer_list_length (frames);
  GstBuffer *last = gst_buffer_list_get (frames, n_frames - 1);
  GstClockTime duration = GST_BUFFER_PTS (last) + GST_BUFFER_DURATION (last);
  int fps_n, fps_d;

  /* This is the mean rate. Each frame keeps its own time. */
  gst_util_double_to_fraction ((double) n_frames * GST_SECOND / (double) duration, &fps_n, &fps_d);
  gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION, fps_n, fps_d, NULL);

  GstElement *source = gst_element_factory_make_full (
      "appsrc", "format", GST_FORMAT_TIME, "caps", caps, "duration", duration, NULL);

  gst_app_src_push_buffer_list (GST_APP_SRC (source), gst_buffer_list_copy (frames));
  gst_app_src_end_of_stream (GST_APP_SRC (source));
  input->is_picture = n_frames == 1;
  input->repair.packets = g_steal_pointer (&frames);
  return open_encoded (input, source, caps, error);
}

static gboolean
open_png_or_jpeg (Input *input, const char *path, GBytes *file, gboolean is_png, GError **error)
{
  g_autoptr (GError) cause = NULL;
  gboolean is_stream = FALSE;
  g_autoptr (GstSample) sample = is_png
      ? picture_read_png (file, &input->metadata, &cause)
      : picture_read_jpeg (file, &input->metadata, &is_stream, &cause);
  GstVideoInfo info;

  if (!sample)
    return program_fail (error, "cannot decode %s: %s", path, cause->message);
  if (is_stream)
    return open_encoded (input, file_source (path), NULL, error);
  if (input->metadata.has_more_pictures)
    job_omit (input->job, "all of the file's pictures but the first");
  /* videoflip cannot turn 16-bit colour, so that keeps its mark instead. */
  gst_video_info_from_caps (&info, gst_sample_get_caps (sample));
  if (GST_VIDEO_INFO_FORMAT (&info) != GST_VIDEO_FORMAT_RGBA64_LE)
    input->orientation = metadata_take_orientation (&input->metadata);
  input->is_picture = TRUE;
  return open_raw (input, source_of_one (sample), error);
}

static void
ignore_log (const char *domain, GLogLevelFlags level, const char *text, gpointer data)
{
}

static gboolean
open_picture (Input *input, const char *path, GstCaps *caps, GError **error)
{
  g_autoptr (GMappedFile) mapping = g_mapped_file_new (path, FALSE, error);
  g_autoptr (GBytes) file = mapping ? g_mapped_file_get_bytes (mapping) : NULL;
  const char *type = media_type (caps);

  if (!file)
    return FALSE;
  if (g_str_equal (type, "image/gif"))
    return open_gif (input, file, error);
  if (g_str_equal (type, "image/png") || g_str_equal (type, "image/jpeg"))
    return open_png_or_jpeg (input, path, file, g_str_equal (type, "image/png"), error);

  /* The other decoders of pictures want the whole file in one buffer. */
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped_bytes (file);

  GST_BUFFER_PTS (buffer) = 0;

  g_autoptr (GstSample) sample = gst_sample_new (buffer, caps, NULL, NULL);

  input->is_picture = TRUE;
  /* gst-libav logs failed assertions for a pixel format that GStreamer lacks. */
  GLogFunc handler = g_log_set_default_handler (ignore_log, NULL);

  if (open_encoded (input, source_of_one (sample), caps, error)) {
    g_log_set_default_handler (handler, NULL);
    return TRUE;
  }
  if (input->undecodable)
    return FALSE;
  g_clear_error (error);
  return program_fail (error,
      "cannot decode %s: it is damaged, or has a pixel format that GStreamer lacks; 16-bit colour "
      "can be read from PNG",
      path);
}

static GstCaps *
find_type (FILE *file)
{
  g_autofree guint8 *head = g_malloc (TYPE_FIND_BYTES);
  gsize size = fread (head, 1, TYPE_FIND_BYTES, file);
  GstCaps *caps = size ? gst_type_find_helper_for_data (NULL, head, size, NULL) : NULL;

  rewind (file);
  return caps ? caps : gst_caps_new_empty ();
}

gboolean
input_open_path (Input *input, const char *path, GError **error)
{
  FILE *file = g_str_equal (path, "-") ? stdin : fopen (path, "rb");
  struct stat status;

  if (!file || fstat (fileno (file), &status) != 0)
    return program_fail (error, "cannot read %s: %s", path, g_strerror (errno));
  if (S_ISDIR (status.st_mode)) {
    fclose (file);
    return program_fail (error, "cannot read %s: it is a folder", path);
  }
  if (file == stdin || !S_ISREG (status.st_mode)) {
    input->job->may_idle = TRUE;
    return open_y4m (input, file, error);
  }

  g_autoptr (GstCaps) caps = find_type (file);
  const char *type = media_type (caps);

  if (g_str_equal (type, "application/x-yuv4mpeg"))
    return open_y4m (input, file, error);

  Outline outline = outline_read (file, status.st_size, type);

  fclose (file);
  if (status.st_size == 0 || outline.is_cut)
    return program_fail (
        error, "cannot decode %s: it is %s", path, outline.is_cut ? "cut short" : "empty");
  if (g_str_has_prefix (type, "text/"))
    return program_fail (error, "cannot decode %s: it holds no video and no picture", path);
  if (g_str_equal (type, "image/x-exr")) {
    input->repair.is_linear = TRUE;
    job_omit (input->job, "light that is brighter than white, which GStreamer's decoder clips");
  }
  if (g_str_has_prefix (type, "image/"))
    return open_picture (input, path, caps, error);
  if (!open_encoded (input, file_source (path), NULL, error))
    return FALSE;
  if (outline.n_tracks > input->n_streams && input->format)
    job_omit (input->job,
        "tracks that GStreamer skips: time code, chapters, other data, or very short ones");
  return TRUE;
}
