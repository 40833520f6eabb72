/* The PipeWire node that programs see as a camera.
 *
 * It is a pw_stream, because pipewiresink cannot tell whether anyone watches.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "node.h"

#include "cameras.h"
#include "common/program.h"

#include <errno.h>
#include <pipewire/pipewire.h>
#include <spa/param/video/format-utils.h>

/* Every viewer takes YUY2, which real webcams give. */
static const struct {
  enum spa_video_format spa;
  GstVideoFormat gst;
} formats[] = {
  { SPA_VIDEO_FORMAT_YUY2, GST_VIDEO_FORMAT_YUY2 },
  { SPA_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_I420 },
  { SPA_VIDEO_FORMAT_NV12, GST_VIDEO_FORMAT_NV12 },
};

/* All of it is under the lock of `loop`. */
typedef struct {
  Outlet outlet;
  char *description;
  GArray *offers;

  struct pw_thread_loop *loop;
  struct pw_context *context;
  struct spa_source *retry;
  struct pw_core *core;
  struct pw_stream *stream;
  struct spa_hook core_listener, stream_listener;
  struct spa_io_clock *clock;

  gboolean streaming, lost;
  Mode mode;
  GstVideoInfo info;
  guint64 n_frames;
} Node;

static void
set_streaming (Node *node, gboolean streaming)
{
  node->streaming = streaming && node->mode.width > 0;
  node->outlet.demand (&node->outlet, node->streaming ? &node->mode : NULL);
}

static void
retry_soon (Node *node)
{
  struct timespec delay = { .tv_nsec = 500 * SPA_NSEC_PER_MSEC };

  pw_loop_update_timer (pw_thread_loop_get_loop (node->loop), node->retry, &delay, NULL, false);
}

static void
lose (Node *node, const char *what, const char *detail)
{
  if (!node->lost)
    program_say ("%s%s; the camera comes back when it can", what, detail ? detail : "");
  node->lost = TRUE;
  set_streaming (node, FALSE);
  retry_soon (node);
}

static void
on_core_error (void *data, uint32_t id, int seq, int result, const char *message)
{
  if (id == PW_ID_CORE && result == -EPIPE)
    lose (data, "PipeWire has stopped", NULL);
}

static void
on_state_changed (
    void *data, enum pw_stream_state old, enum pw_stream_state state, const char *error)
{
  Node *node = data;

  if (state == PW_STREAM_STATE_ERROR) {
    lose (node, "PipeWire reports an error: ", error);
  } else if (state == PW_STREAM_STATE_UNCONNECTED) {
    lose (node, "PipeWire has stopped", NULL);
  } else {
    if (node->lost && state == PW_STREAM_STATE_PAUSED) {
      program_say ("PipeWire is back");
      node->lost = FALSE;
    }
    set_streaming (node, state == PW_STREAM_STATE_STREAMING);
  }
}

static void
on_io_changed (void *data, uint32_t id, void *area, uint32_t size)
{
  if (id == SPA_IO_Clock)
    ((Node *) data)->clock = size >= sizeof (struct spa_io_clock) ? area : NULL;
}

static void
request_buffers (Node *node)
{
  uint8_t memory[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT (memory, sizeof memory);
  const struct spa_pod *params[] = {
    spa_pod_builder_add_object (&builder, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers,
        SPA_PARAM_BUFFERS_buffers, SPA_POD_CHOICE_RANGE_Int (8, 2, 32), SPA_PARAM_BUFFERS_blocks,
        SPA_POD_Int (1), SPA_PARAM_BUFFERS_size, SPA_POD_Int ((int) node->info.size),
        SPA_PARAM_BUFFERS_stride, SPA_POD_Int (node->info.stride[0]), SPA_PARAM_BUFFERS_dataType,
        SPA_POD_CHOICE_FLAGS_Int (1 << SPA_DATA_MemFd | 1 << SPA_DATA_MemPtr)),
    /* WebRTC reads this without checking that it is there. */
    spa_pod_builder_add_object (&builder, SPA_TYPE_OBJECT_ParamMeta, SPA_PARAM_Meta,
        SPA_PARAM_META_type, SPA_POD_Id (SPA_META_Header), SPA_PARAM_META_size,
        SPA_POD_Int (sizeof (struct spa_meta_header))),
  };

  pw_stream_update_params (node->stream, params, G_N_ELEMENTS (params));
}

static void
on_param_changed (void *data, uint32_t id, const struct spa_pod *param)
{
  struct spa_video_info_raw raw = { 0 };
  Node *node = data;

  if (id != SPA_PARAM_Format)
    return;
  node->mode = (Mode){ 0 };
  if (param && spa_format_video_raw_parse (param, &raw) >= 0) {
    for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
      if (formats[i].spa != raw.format)
        continue;
      node->mode = (Mode){ (int) raw.size.width, (int) raw.size.height,
        (int) MAX (raw.framerate.num, 1), (int) MAX (raw.framerate.denom, 1) };
      node->info = outlet_format (formats[i].gst, node->mode);
      request_buffers (node);
    }
  }
  set_streaming (node, pw_stream_get_state (node->stream, NULL) == PW_STREAM_STATE_STREAMING);
}

/* WebRTC lists only formats in which nothing is a choice, and takes only rows without padding. */
static guint
build_formats (const Node *node, struct spa_pod_builder *builder, const struct spa_pod **params)
{
  guint n = 0;

  for (gsize f = 0; f < G_N_ELEMENTS (formats); f++) {
    for (guint i = 0; i < node->offers->len; i++) {
      Mode mode = g_array_index (node->offers, Mode, i);

      if (formats[f].gst != GST_VIDEO_FORMAT_YUY2 && mode.width % 8 != 0)
        continue;
      params[n++] = spa_pod_builder_add_object (builder, SPA_TYPE_OBJECT_Format,
          SPA_PARAM_EnumFormat, SPA_FORMAT_mediaType, SPA_POD_Id (SPA_MEDIA_TYPE_video),
          SPA_FORMAT_mediaSubtype, SPA_POD_Id (SPA_MEDIA_SUBTYPE_raw), SPA_FORMAT_VIDEO_format,
          SPA_POD_Id (formats[f].spa), SPA_FORMAT_VIDEO_size,
          SPA_POD_Rectangle (&SPA_RECTANGLE (mode.width, mode.height)), SPA_FORMAT_VIDEO_framerate,
          SPA_POD_Fraction (&SPA_FRACTION (mode.fps_n, mode.fps_d)), SPA_FORMAT_VIDEO_colorRange,
          SPA_POD_Id (SPA_VIDEO_COLOR_RANGE_16_235), SPA_FORMAT_VIDEO_colorMatrix,
          SPA_POD_Id (SPA_VIDEO_COLOR_MATRIX_BT601));
    }
  }
  return n;
}

static void
disconnect_node (Node *node)
{
  if (node->stream) {
    spa_hook_remove (&node->stream_listener);
    g_clear_pointer (&node->stream, pw_stream_destroy);
  }
  if (node->core) {
    spa_hook_remove (&node->core_listener);
    g_clear_pointer (&node->core, pw_core_disconnect);
  }
  node->clock = NULL;
  node->mode = (Mode){ 0 };
}

/* Returns 0 or an errno. */
static int
connect_node (Node *node)
{
  static const struct pw_core_events core_events = { PW_VERSION_CORE_EVENTS,
    .error = on_core_error };
  static const struct pw_stream_events stream_events = { PW_VERSION_STREAM_EVENTS,
    .state_changed = on_state_changed, .io_changed = on_io_changed,
    .param_changed = on_param_changed };
  gsize n_formats = G_N_ELEMENTS (formats) * node->offers->len, size = 512 * n_formats;
  g_autofree const struct spa_pod **params = g_new (const struct spa_pod *, n_formats);
  g_autofree uint8_t *memory = g_malloc (size);
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT (memory, (uint32_t) size);

  if (!(node->core = pw_context_connect (node->context, NULL, 0)))
    return errno;
  pw_core_add_listener (node->core, &node->core_listener, &core_events, node);
  /* The camera portal lists a node only with this class and this role. */
  node->stream = pw_stream_new (node->core, NODE_NAME,
      pw_properties_new (PW_KEY_MEDIA_CLASS, "Video/Source", PW_KEY_MEDIA_ROLE, "Camera",
          PW_KEY_NODE_NAME, NODE_NAME, PW_KEY_NODE_DESCRIPTION, node->description, PW_KEY_NODE_NICK,
          node->description, PW_KEY_NODE_VIRTUAL, "true", NULL));
  if (!node->stream)
    return errno;
  pw_stream_add_listener (node->stream, &node->stream_listener, &stream_events, node);

  int result = pw_stream_connect (node->stream, PW_DIRECTION_OUTPUT, PW_ID_ANY,
      PW_STREAM_FLAG_DRIVER | PW_STREAM_FLAG_MAP_BUFFERS, params,
      build_formats (node, &builder, params));

  return result < 0 ? -result : 0;
}

static void
reconnect (void *data, uint64_t expirations)
{
  disconnect_node (data);
  if (connect_node (data) != 0)
    retry_soon (data);
}

/* The node drives its graph, so viewers take their time from it. */
static void
stamp (Node *node, struct spa_buffer *buffer)
{
  struct spa_meta_header *header =
      spa_buffer_find_meta_data (buffer, SPA_META_Header, sizeof *header);
  gint64 now = g_get_monotonic_time () * 1000;

  if (header)
    *header = (struct spa_meta_header){ .pts = now, .seq = node->n_frames };
  if (node->clock) {
    node->clock->nsec = now;
    node->clock->rate = SPA_FRACTION (1, SPA_USEC_PER_SEC);
    node->clock->position = now / 1000;
    node->clock->duration = SPA_USEC_PER_SEC * node->mode.fps_d / node->mode.fps_n;
    node->clock->next_nsec = now + node->clock->duration * 1000;
    node->clock->rate_diff = 1;
  }
  node->n_frames++;
}

/* PipeWire gives no buffer if the next one is still with a viewer, though another may be free. */
static struct pw_buffer *
take_buffer (Node *node)
{
  struct pw_buffer *buffer = NULL;

  for (int i = 0; i < 32 && !buffer; i++) {
    if (!(buffer = pw_stream_dequeue_buffer (node->stream)) && errno != EBUSY)
      break;
  }
  return buffer;
}

static void
deliver (Outlet *outlet, const GstVideoFrame *frame)
{
  Node *node = (Node *) outlet;

  if (!node->loop)
    return;
  pw_thread_loop_lock (node->loop);

  struct pw_buffer *buffer = node->streaming ? take_buffer (node) : NULL;

  if (buffer) {
    struct spa_data *block = &buffer->buffer->datas[0];
    gboolean fits = block->data && block->maxsize >= node->info.size;

    if (fits)
      outlet_draw (outlet, frame, &node->info, block->data);
    *block->chunk = (struct spa_chunk){ 0, fits ? node->info.size : 0, node->info.stride[0] };
    stamp (node, buffer->buffer);
    pw_stream_queue_buffer (node->stream, buffer);
  }
  /* Buffers come back only in a cycle, so one runs even if there was none to fill. */
  if (node->streaming && pw_stream_is_driving (node->stream))
    pw_stream_trigger_process (node->stream);
  pw_thread_loop_unlock (node->loop);
}

Outlet *
node_new (const char *description, GArray *offers)
{
  Node *node = g_new0 (Node, 1);

  node->outlet.deliver = deliver;
  node->description = g_strdup (description);
  node->offers = g_array_ref (offers);
  pw_init (NULL, NULL);
  node->loop = pw_thread_loop_new (NODE_NAME, NULL);
  return &node->outlet;
}

gboolean
node_start (Outlet *outlet, GError **error)
{
  Node *node = (Node *) outlet;
  struct pw_loop *loop = node->loop ? pw_thread_loop_get_loop (node->loop) : NULL;

  if (!loop || !(node->context = pw_context_new (loop, NULL, 0)))
    return program_fail (error, "PipeWire is not installed");
  node->retry = pw_loop_add_timer (loop, reconnect, node);

  int failure = connect_node (node);

  if (failure) {
    node->lost = TRUE;
    retry_soon (node);
  }
  pw_thread_loop_start (node->loop);
  return !failure || program_fail (error, "PipeWire does not run in this session");
}
