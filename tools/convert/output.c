/* The end of the pipeline: encoders, the muxer and the file, or a window.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output.h"

#include "subtitles.h"
#include "y4m.h"

#include <errno.h>
#include <gst/app/app.h>
#include <gst/pbutils/pbutils.h>

/* Frames keep the first one's size, even if the stream changes its own. */
static GstPad *
append_conversion (Job *job, GstPad *pad, GstCaps *caps)
{
  pad = job_append (job, pad, gst_element_factory_make ("videoscale", NULL));
  pad = job_append (job, pad, gst_element_factory_make ("videoconvert", NULL));
  return job_append (job, pad, gst_element_factory_make_full ("capsfilter", "caps", caps, NULL));
}

static void
apply_settings (GstElement *encoder, const char *settings, int level)
{
  g_autofree char *number = g_strdup_printf ("%d", level);
  g_auto (GStrv) pieces = g_strsplit (settings, "$", -1);
  g_autofree char *text = g_strjoinv (number, pieces);
  g_auto (GStrv) assignments = g_strsplit (text, " ", -1);

  /* Unlike the others, the VP8 and VP9 encoders use one thread by default. */
  if (g_str_has_prefix (G_OBJECT_TYPE_NAME (encoder), "GstVP"))
    g_object_set (encoder, "threads", (int) MIN (g_get_num_processors (), 16), NULL);
  for (char **assignment = assignments; *assignment; assignment++) {
    g_auto (GStrv) sides = g_strsplit (*assignment, "=", 2);

    /* It ignores a property that this version of the encoder lacks. */
    gst_util_set_object_arg (G_OBJECT (encoder), sides[0], sides[1]);
  }
}

static int
compare_factory (gconstpointer item, gconstpointer name)
{
  return strcmp (GST_OBJECT_NAME (gst_element_get_factory (g_value_get_object (item))), name);
}

/* One encodebin for each stream, which brings the converters and the parser. One for the whole file
 * could take no subtitles, and its queues would jam on a gap in the sound. */
static GstPad *
append_encoder (Job *job, GstPad *pad, const Codec *codec, const char *settings, int level)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (codec->caps);
  g_autoptr (GstEncodingProfile) profile = codec->pixel_formats
      ? (GstEncodingProfile *) gst_encoding_video_profile_new (caps, NULL, NULL, 1)
      : (GstEncodingProfile *) gst_encoding_audio_profile_new (caps, NULL, NULL, 1);
  g_autoptr (GstElementFactory) factory = gst_element_factory_find (codec->element);
  GValue encoder = G_VALUE_INIT;

  /* encodebin overlooks an element that has no rank, such as avenc_aac. */
  gst_plugin_feature_set_rank (GST_PLUGIN_FEATURE (factory), GST_RANK_PRIMARY);
  gst_encoding_profile_set_preset_name (profile, codec->element);

  GstElement *bin = gst_element_factory_make ("encodebin", NULL);

  if (codec->pixel_formats) {
    /* Otherwise it would drop and repeat frames. */
    gst_encoding_video_profile_set_variableframerate ((GstEncodingVideoProfile *) profile, TRUE);
    gst_util_set_object_arg (G_OBJECT (bin), "flags", "no-video-conversion");
  }
  g_object_set (bin, "profile", profile, NULL);

  g_autoptr (GstIterator) children = gst_bin_iterate_elements (GST_BIN (bin));

  if (gst_iterator_find_custom (children, compare_factory, &encoder, (gpointer) codec->element)) {
    apply_settings (g_value_get_object (&encoder), settings, level);
    g_value_unset (&encoder);
  }
  if (!bin->sinkpads)
    job_abort (job, "cannot write %s: %s does not start", job->output_name, codec->element);
  return job_append (job, pad, bin);
}

static GstPad *
append_video_encoder (Output *output, GstPad *pad)
{
  const Codec *codec = output->codec;

  return append_encoder (output->job, pad, codec,
      output->quality == 100 && codec->best_settings ? codec->best_settings : codec->settings,
      codec_level (codec, output->quality));
}

/* A muxer waits for the stream that lags. The others must not block meanwhile, since one demuxer
 * feeds them all. What waits is encoded, and so is small. */
static gboolean
link_to_muxer (Job *job, GstPad *pad, GstElement *muxer, const char *template)
{
  if (!gst_element_class_get_pad_template (GST_ELEMENT_GET_CLASS (muxer), template))
    template = "sink_%d";

  g_autoptr (GstPad) sink = gst_element_request_pad_simple (muxer, template);

  pad = job_append (job, pad, job_new_endless_queue ());
  return sink && gst_pad_link_full (pad, sink, GST_PAD_LINK_CHECK_NOTHING) == GST_PAD_LINK_OK;
}

/* Muxers drop a packet that starts before the stream does, as an edit list may have it. If most of
 * the packet is to be heard, it is moved to the start instead. */
static GstPadProbeReturn
keep_first_packet (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  g_autoptr (GstEvent) event = gst_pad_get_sticky_event (pad, GST_EVENT_SEGMENT, 0);
  GstBuffer *packet = info->data;
  const GstSegment *segment;

  if (!event || !GST_BUFFER_PTS_IS_VALID (packet) || !GST_BUFFER_DURATION_IS_VALID (packet))
    return GST_PAD_PROBE_OK;
  gst_event_parse_segment (event, &segment);
  if (GST_BUFFER_PTS (packet) >= segment->start)
    return GST_PAD_PROBE_REMOVE;
  if (GST_BUFFER_PTS (packet) + GST_BUFFER_DURATION (packet) / 2 > segment->start) {
    info->data = packet = gst_buffer_make_writable (packet);
    GST_BUFFER_DURATION (packet) -= segment->start - GST_BUFFER_PTS (packet);
    GST_BUFFER_PTS (packet) = GST_BUFFER_DTS (packet) = segment->start;
  }
  return GST_PAD_PROBE_OK;
}

static gboolean
connect_sound (Output *output, const Track *track, GstElement *muxer)
{
  const GstStructure *structure = gst_caps_get_structure (track->caps, 0);
  const char *samples = gst_structure_get_string (structure, "format");
  const Codec *codec = format_choose_audio (output->format);
  GstPad *pad = track->pad;
  int n_channels = 2, version = 0;

  gst_structure_get_int (structure, "channels", &n_channels);
  gst_structure_get_int (structure, "mpegversion", &version);
  /* Floating-point samples come from a lossy codec, and would be huge. */
  if (format_holds (output->format, track->caps) && !(samples && samples[0] == 'F')) {
    gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, keep_first_packet, NULL, NULL);
    if (version > 1 && g_strcmp0 (gst_structure_get_string (structure, "stream-format"), "raw"))
      pad = job_append (output->job, pad, gst_element_factory_make ("aacparse", NULL));
  } else if (codec && gst_structure_has_name (structure, "audio/x-raw")) {
    pad = append_encoder (output->job, pad, codec, codec->settings, codec->usual * n_channels);
  } else {
    return FALSE;
  }
  return link_to_muxer (output->job, pad, muxer, "audio_%u");
}

static gboolean
connect_subtitles (Output *output, const Track *track, GstElement *muxer)
{
  const GstStructure *structure = gst_caps_get_structure (track->caps, 0);
  gboolean is_text = gst_structure_has_name (structure, "text/x-raw");
  g_autoptr (GstCaps) caps =
      is_text ? gst_caps_from_string ("text/x-raw,format=utf8") : gst_caps_ref (track->caps);
  gboolean is_caption = g_str_has_prefix (gst_structure_get_name (structure), "closedcaption/");
  GstPad *pad = track->pad;

  /* webmmux offers Matroska's kinds of subtitles, which WebM does not allow. */
  if (!format_holds (output->format, caps) || g_str_equal (output->format->muxer, "webmmux"))
    return FALSE;
  if (is_text && g_strcmp0 (gst_structure_get_string (structure, "format"), "utf8") != 0) {
    pad = job_append (output->job, pad, job_new_endless_queue ());
    subtitles_make_plain (GST_PAD_PEER (track->pad), output->format->is_matroska);
  }
  return link_to_muxer (output->job, pad, muxer, is_caption ? "caption_%u" : "subtitle_%u");
}

static void
connect_track (Output *output, const Track *track, GstElement *muxer)
{
  const char *type = gst_structure_get_name (gst_caps_get_structure (track->caps, 0));
  gboolean is_sound = g_str_has_prefix (type, "audio/");

  if (muxer && (is_sound ? connect_sound : connect_subtitles) (output, track, muxer))
    return;
  job_omit (output->job, "%s: .%s cannot hold %s", is_sound ? "the sound" : "subtitles",
      output->format->extension, is_sound ? "it" : "them");
  job_discard (output->job, track->pad);
}

static GstElement *
new_file_sink (Output *output)
{
  return output->job->sink =
             gst_element_factory_make_full ("filesink", "location", output->path, NULL);
}

static gboolean
connect_muxer (Output *output, GstPad *pad, const Input *input, GError **error)
{
  Job *job = output->job;
  GstElement *muxer = gst_element_factory_make (output->format->muxer, NULL);

  if (!muxer)
    return program_fail (error, "cannot write %s: GStreamer's element %s is not installed",
        job->output_name, output->format->muxer);
  gst_bin_add (GST_BIN (job->pipeline), muxer);
  link_to_muxer (job, append_video_encoder (output, pad), muxer, "video_%u");
  for (guint i = 0; i < input->tracks->len; i++)
    connect_track (output, &g_array_index (input->tracks, Track, i), muxer);
  job_append (job, muxer->srcpads->data, new_file_sink (output));
  gst_element_sync_state_with_parent (muxer);
  return TRUE;
}

static GstPadProbeReturn
allow_one_frame (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  Output *output = data;

  if (++output->n_pictures == 1)
    return GST_PAD_PROBE_OK;
  job_abort (output->job, "cannot write %s: %s is a video; end the name in .mp4 or .mkv",
      output->job->output_name, output->job->input_name);
  return GST_PAD_PROBE_DROP;
}

static GstFlowReturn
write_picture (GstAppSink *sink, gpointer data)
{
  Output *output = data;
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (sink);
  g_autoptr (GError) error = NULL;
  GstVideoInfo info;
  GstVideoFrame frame;

  if (!gst_video_info_from_caps (&info, gst_sample_get_caps (sample)) ||
      !gst_video_frame_map (&frame, &info, gst_sample_get_buffer (sample), GST_MAP_READ))
    return GST_FLOW_ERROR;

  FILE *file = fopen (output->path, "wb");

  if (file && output->codec == &codec_png)
    picture_write_png (file, &frame, output->metadata, &error);
  else if (file)
    picture_write_jpeg (
        file, &frame, output->metadata, codec_level (output->codec, output->quality), &error);
  if (!file || fclose (file) != 0 || error)
    job_abort (output->job, "cannot write %s: %s", output->job->output_name,
        error ? error->message : g_strerror (errno));
  gst_video_frame_unmap (&frame);
  return GST_FLOW_OK;
}

static void
connect_picture (Output *output, GstPad *pad)
{
  GstAppSinkCallbacks callbacks = { .new_sample = write_picture };

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, allow_one_frame, output, NULL);
  if (output->codec->element) {
    job_append (output->job, append_video_encoder (output, pad), new_file_sink (output));
    return;
  }

  GstElement *sink = gst_element_factory_make_full ("appsink", "sync", FALSE, NULL);

  gst_app_sink_set_callbacks (GST_APP_SINK (sink), &callbacks, output, NULL);
  job_append (output->job, pad, sink);
}

static gboolean
connect_y4m (Output *output, GstPad *pad, GError **error)
{
  Job *job = output->job;
  FILE *file = output->path ? fopen (output->path, "wb") : stdout;

  if (!file)
    return program_fail (error, "cannot write %s: %s", job->output_name, g_strerror (errno));
  job->may_idle |= !output->path;
  pad = job_append (job, pad, job_new_short_queue ());
  job_append (job, pad, y4m_sink_new (job, file));
  return TRUE;
}

static gboolean
is_transparent (Hold *video)
{
  GstVideoFrame frame;

  if (!gst_video_frame_map (
          &frame, &video->info, gst_sample_get_buffer (video->first), GST_MAP_READ))
    return FALSE;

  gboolean transparent = picture_is_transparent (&frame);

  gst_video_frame_unmap (&frame);
  return transparent;
}

static void
name_losses (Output *output, const GstVideoInfo *in, gboolean transparent, GstCaps *caps)
{
  const char *name = gst_structure_get_string (gst_caps_get_structure (caps, 0), "format");
  const GstVideoFormatInfo *out = gst_video_format_get_info (gst_video_format_from_string (name));
  const Metadata *metadata = output->metadata;
  gboolean has_tags = output->format->kind == FORMAT_MUXED;
  gboolean has_metadata = output->codec == &codec_png || output->codec == &codec_jpeg;
  const char *codec = output->codec->name;
  Job *job = output->job;

  if (out->depth[0] < in->finfo->depth[0])
    job_omit (job, "%u of %u bits a sample: %s holds %u", in->finfo->depth[0] - out->depth[0],
        in->finfo->depth[0], codec, out->depth[0]);
  if (transparent && !GST_VIDEO_FORMAT_INFO_HAS_ALPHA (out))
    job_omit (job, "transparency: %s cannot hold it", codec);
  if (!has_tags && job_is_hdr (in))
    job_omit (job, "the tags that mark it as HDR: %s cannot hold them; --sdr tone-maps it", codec);
  if (output->format->kind == FORMAT_PICTURE && in->par_n != in->par_d)
    job_omit (job, "the pixels' shape, %d:%d", in->par_n, in->par_d);
  if (metadata->icc && !has_metadata)
    job_omit (job, "the colour profile");
  if ((metadata->exif && !has_metadata) || (metadata->xmp && output->codec != &codec_jpeg))
    job_omit (job, has_metadata ? "XMP metadata" : "Exif and XMP metadata");
}

/* Chapters and attachments come as events, which have reached the first frame. */
static gboolean
name_lost_extras (GstPad *pad, GstEvent **event, gpointer data)
{
  Output *output = data;
  GstTagList *tags;

  if (GST_EVENT_TYPE (*event) == GST_EVENT_TOC && !output->format->is_matroska)
    job_omit (output->job, "chapters: only .mkv keeps them");
  if (GST_EVENT_TYPE (*event) == GST_EVENT_TAG) {
    gst_event_parse_tag (*event, &tags);
    if (gst_tag_list_get_tag_size (tags, GST_TAG_ATTACHMENT) > 0)
      job_omit (output->job, "attached files, such as fonts");
  }
  return TRUE;
}

static gboolean
connect_file (Output *output, Hold *video, const Input *input, GError **error)
{
  const Format *format = output->format;
  gboolean transparent = is_transparent (video);
  g_autoptr (GstCaps) caps = NULL;

  output->metadata = &input->metadata;
  output->codec = format_choose_video (format, &video->info, transparent, output->quality, &caps);
  if (!output->codec)
    return program_fail (error,
        "cannot write %s: no installed encoder takes it; install GStreamer's %s",
        output->job->output_name, format->video[0]->element);
  name_losses (output, &video->info, transparent, caps);
  if (input->format)
    gst_pad_sticky_events_foreach (video->pad, name_lost_extras, output);

  GstPad *pad = append_conversion (output->job, video->pad, caps);

  if (format->kind == FORMAT_MUXED)
    return connect_muxer (output, pad, input, error);
  for (guint i = 0; i < input->tracks->len; i++)
    connect_track (output, &g_array_index (input->tracks, Track, i), NULL);
  if (format->kind == FORMAT_Y4M)
    return connect_y4m (output, pad, error);
  connect_picture (output, pad);
  return TRUE;
}

static gboolean
connect_window (Job *job, GstPad *pad, GError **error)
{
  pad = job_append_launch (job, pad, "videoconvert ! videoscale ! queue max-size-buffers=3", error);
  job->sink = pad ? gst_element_factory_make ("autovideosink", NULL) : NULL;
  job->may_idle = TRUE;
  if (job->sink)
    job_append (job, pad, job->sink);
  return pad && (job->sink || program_fail (error, "GStreamer's autovideosink is not installed"));
}

gboolean
output_connect (Output *output, Hold *video, Input *input, GError **error)
{
  if (!(output->format ? connect_file (output, video, input, error)
                       : connect_window (output->job, video->pad, error)))
    return FALSE;
  for (guint i = 0; i < input->tracks->len; i++) {
    const Track *track = &g_array_index (input->tracks, Track, i);

    gst_pad_remove_probe (track->pad, track->probe);
  }
  job_release (video);
  return TRUE;
}
