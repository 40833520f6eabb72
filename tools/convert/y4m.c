/* YUV4MPEG2 streams. GStreamer's y4mdec and y4menc know only 8 bits, and no range.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "y4m.h"

#include <errno.h>
#include <gst/app/app.h>
#include <sys/stat.h>

#define MAX_SIZE 16384

/* The values of the C field. The first that fits a frame is written. */
static const struct {
  const char *name;
  GstVideoFormat format;
  GstVideoChromaSite site;
} layouts[] = {
  { "420mpeg2", GST_VIDEO_FORMAT_I420, GST_VIDEO_CHROMA_SITE_MPEG2 },
  { "420paldv", GST_VIDEO_FORMAT_I420, GST_VIDEO_CHROMA_SITE_DV },
  { "420jpeg", GST_VIDEO_FORMAT_I420 },
  { "420", GST_VIDEO_FORMAT_I420 },
  { "411", GST_VIDEO_FORMAT_Y41B },
  { "422", GST_VIDEO_FORMAT_Y42B },
  { "444", GST_VIDEO_FORMAT_Y444 },
  { "420p10", GST_VIDEO_FORMAT_I420_10LE },
  { "422p10", GST_VIDEO_FORMAT_I422_10LE },
  { "444p10", GST_VIDEO_FORMAT_Y444_10LE },
  { "420p12", GST_VIDEO_FORMAT_I420_12LE },
  { "422p12", GST_VIDEO_FORMAT_I422_12LE },
  { "444p12", GST_VIDEO_FORMAT_Y444_12LE },
  { "444p16", GST_VIDEO_FORMAT_Y444_16LE },
  { "mono", GST_VIDEO_FORMAT_GRAY8 },
  { "mono16", GST_VIDEO_FORMAT_GRAY16_LE },
};

typedef struct {
  Job *job;
  FILE *file;
  GstVideoInfo info;
  guint64 n_frames;
} Stream;

static Stream *
new_stream (Job *job, FILE *file)
{
  Stream *stream = g_new0 (Stream, 1);

  stream->job = job;
  stream->file = file;
  return stream;
}

static void
free_stream (gpointer data)
{
  fclose (((Stream *) data)->file);
  g_free (data);
}

/* Reads or writes the planes, which the stream holds with no padding. */
static gboolean
transfer_frame (Stream *stream, GstBuffer *buffer, gboolean reading)
{
  GstVideoFrame frame;
  gboolean ok = TRUE;

  if (!gst_video_frame_map (&frame, &stream->info, buffer, reading ? GST_MAP_WRITE : GST_MAP_READ))
    return FALSE;
  for (guint c = 0; c < GST_VIDEO_FRAME_N_COMPONENTS (&frame); c++) {
    gsize length =
        GST_VIDEO_FRAME_COMP_WIDTH (&frame, c) * GST_VIDEO_FRAME_COMP_PSTRIDE (&frame, c);
    gsize stride = GST_VIDEO_FRAME_COMP_STRIDE (&frame, c);
    gsize n_rows = GST_VIDEO_FRAME_COMP_HEIGHT (&frame, c);

    if (stride == length) {
      length *= n_rows;
      n_rows = 1;
    }
    for (gsize y = 0; y < n_rows && ok; y++) {
      guint8 *row = GST_VIDEO_FRAME_COMP_DATA (&frame, c) + y * stride;

      ok = (reading ? fread (row, length, 1, stream->file) : fwrite (row, length, 1, stream->file));
    }
  }
  gst_video_frame_unmap (&frame);
  return ok;
}

/* The value of the header's field that starts with `key`. */
static const char *
find_field (char **fields, const char *key, const char *absent)
{
  for (fields++; *fields; fields++) {
    if (g_str_has_prefix (*fields, key))
      return *fields + strlen (key);
  }
  return absent;
}

/* Returns 0 unless `text` starts with a number from 1 to `limit`. */
static int
parse_number (const char *text, int limit)
{
  gint64 value = g_ascii_strtoll (text, NULL, 10);

  return value >= 1 && value <= limit ? (int) value : 0;
}

/* Leaves the two alone if the ratio is unknown, which is written 0:0. */
static void
parse_ratio (const char *text, int *numerator, int *denominator)
{
  const char *colon = strchr (text, ':');

  if (colon && parse_number (text, G_MAXINT) && parse_number (colon + 1, G_MAXINT)) {
    *numerator = parse_number (text, G_MAXINT);
    *denominator = parse_number (colon + 1, G_MAXINT);
  }
}

static gboolean
read_header (Stream *stream, GError **error)
{
  const char *name = stream->job->input_name;
  GstVideoInfo *info = &stream->info;
  char line[1024];

  if (!fgets (line, sizeof line, stream->file) || !g_str_has_prefix (line, "YUV4MPEG2 "))
    return program_fail (
        error, "cannot decode %s: it is not Y4M, which FFmpeg writes with -f yuv4mpegpipe", name);

  g_auto (GStrv) fields = g_strsplit (g_strchomp (line), " ", -1);
  const char *layout = find_field (fields, "C", "420jpeg"), *scan = find_field (fields, "I", "p");
  const char *range = find_field (fields, "XCOLORRANGE=", "");
  int width = parse_number (find_field (fields, "W", ""), MAX_SIZE);
  int height = parse_number (find_field (fields, "H", ""), MAX_SIZE);
  gsize i = 0;

  while (i < G_N_ELEMENTS (layouts) && !g_str_equal (layouts[i].name, layout))
    i++;
  if (i == G_N_ELEMENTS (layouts))
    return program_fail (error, "cannot decode %s: its Y4M layout C%s is unknown", name, layout);
  if (!width || !height)
    return program_fail (
        error, "cannot decode %s: its width and height must be from 1 to %d", name, MAX_SIZE);

  gst_video_info_set_interlaced_format (info, layouts[i].format,
      *scan == 't' || *scan == 'b' ? GST_VIDEO_INTERLACE_MODE_INTERLEAVED
                                   : GST_VIDEO_INTERLACE_MODE_PROGRESSIVE,
      width, height);
  if (GST_VIDEO_INFO_IS_INTERLACED (info))
    GST_VIDEO_INFO_FIELD_ORDER (info) = *scan == 't' ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                                                     : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
  if (layouts[i].format == GST_VIDEO_FORMAT_I420)
    info->chroma_site = layouts[i].site ? layouts[i].site : GST_VIDEO_CHROMA_SITE_JPEG;
  if (*range)
    info->colorimetry.range =
        g_str_equal (range, "FULL") ? GST_VIDEO_COLOR_RANGE_0_255 : GST_VIDEO_COLOR_RANGE_16_235;
  info->fps_n = 25;
  parse_ratio (find_field (fields, "F", ""), &info->fps_n, &info->fps_d);
  parse_ratio (find_field (fields, "A", ""), &info->par_n, &info->par_d);
  return TRUE;
}

static GstClockTime
frame_time (const Stream *stream, guint64 index)
{
  return gst_util_uint64_scale (index, stream->info.fps_d * GST_SECOND, stream->info.fps_n);
}

static void
read_frame (GstAppSrc *source, guint length, gpointer data)
{
  Stream *stream = data;
  char line[1024];

  if (!fgets (line, sizeof line, stream->file) && !ferror (stream->file)) {
    gst_app_src_end_of_stream (source);
    return;
  }

  g_autoptr (GstBuffer) buffer = gst_buffer_new_allocate (NULL, stream->info.size, NULL);

  if (ferror (stream->file) || !g_str_has_prefix (line, "FRAME") ||
      !transfer_frame (stream, buffer, TRUE)) {
    job_abort (stream->job, "cannot decode %s: it is %s at frame %" G_GUINT64_FORMAT,
        stream->job->input_name, feof (stream->file) ? "cut short" : "damaged",
        stream->n_frames + 1);
    return;
  }
  GST_BUFFER_PTS (buffer) = frame_time (stream, stream->n_frames);
  stream->n_frames++;
  GST_BUFFER_DURATION (buffer) = frame_time (stream, stream->n_frames) - GST_BUFFER_PTS (buffer);
  gst_app_src_push_buffer (source, g_steal_pointer (&buffer));
}

GstElement *
y4m_source_new (Job *job, FILE *file, GError **error)
{
  GstAppSrcCallbacks callbacks = { .need_data = read_frame };
  Stream *stream = new_stream (job, file);
  struct stat status;

  if (!read_header (stream, error)) {
    free_stream (stream);
    return NULL;
  }

  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&stream->info);
  GstElement *source =
      gst_element_factory_make_full ("appsrc", "caps", caps, "format", GST_FORMAT_TIME, NULL);

  if (fstat (fileno (file), &status) == 0 && S_ISREG (status.st_mode))
    gst_app_src_set_duration (GST_APP_SRC (source),
        frame_time (stream, status.st_size / (stream->info.size + strlen ("FRAME\n"))));
  gst_app_src_set_callbacks (GST_APP_SRC (source), &callbacks, stream, free_stream);
  return source;
}

static void
write_header (Stream *stream, GstSample *first)
{
  GstVideoInfo *info = &stream->info;
  GstBuffer *buffer = gst_sample_get_buffer (first);
  gsize i = 0;
  char scan = 'p';

  gst_video_info_from_caps (info, gst_sample_get_caps (first));
  while (layouts[i].format != GST_VIDEO_INFO_FORMAT (info) ||
      (layouts[i].site && layouts[i].site != info->chroma_site))
    i++;
  if (info->interlace_mode == GST_VIDEO_INTERLACE_MODE_INTERLEAVED)
    scan = GST_VIDEO_INFO_FIELD_ORDER (info) == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST ? 't' : 'b';
  if (info->fps_n == 0) {
    job_omit (stream->job, "the frames' own times: Y4M has a constant rate");
    gst_video_guess_framerate (GST_BUFFER_DURATION (buffer), &info->fps_n, &info->fps_d);
  }
  fprintf (stream->file, "YUV4MPEG2 W%d H%d F%d:%d I%c A%d:%d C%s XCOLORRANGE=%s\n", info->width,
      info->height, info->fps_n, info->fps_d, scan, info->par_n, info->par_d, layouts[i].name,
      info->colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255 ? "FULL" : "LIMITED");
}

static GstFlowReturn
write_frame (GstAppSink *sink, gpointer data)
{
  Stream *stream = data;
  g_autoptr (GstSample) sample = gst_app_sink_pull_sample (sink);

  if (stream->n_frames++ == 0)
    write_header (stream, sample);
  if (fputs ("FRAME\n", stream->file) >= 0 &&
      transfer_frame (stream, gst_sample_get_buffer (sample), FALSE) && fflush (stream->file) == 0)
    return GST_FLOW_OK;
  job_abort (stream->job, "cannot write %s: %s", stream->job->output_name, g_strerror (errno));
  return GST_FLOW_ERROR;
}

GstElement *
y4m_sink_new (Job *job, FILE *file)
{
  GstAppSinkCallbacks callbacks = { .new_sample = write_frame };
  GstElement *sink = gst_element_factory_make_full ("appsink", "sync", FALSE, NULL);

  gst_app_sink_set_callbacks (GST_APP_SINK (sink), &callbacks, new_stream (job, file), free_stream);
  return sink;
}
