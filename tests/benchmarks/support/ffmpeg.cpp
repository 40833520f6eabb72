/* FFmpeg's filters as contenders, through the library, so that no pipe or copy is timed.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bench.h"

extern "C" {
#include <libavfilter/buffersink.h>
#include <libavfilter/buffersrc.h>
#include <libavutil/pixdesc.h>
}

static std::shared_ptr<AVFilterGraph>
make_graph (const std::string &filters, const Clip &clip, const char *pixel_format)
{
  std::shared_ptr<AVFilterGraph> graph (
      avfilter_graph_alloc (), [] (AVFilterGraph *old) { avfilter_graph_free (&old); });
  g_autofree char *description =
      g_strdup_printf ("buffer@in=video_size=%dx%d:pix_fmt=%s:time_base=1/30,%s,buffersink@out",
          clip.info.width, clip.info.height, pixel_format, filters.c_str ());
  AVFilterInOut *inputs = nullptr, *outputs = nullptr;

  graph->nb_threads = 1;
  if (avfilter_graph_parse2 (graph.get (), description, &inputs, &outputs) < 0 ||
      avfilter_graph_config (graph.get (), nullptr) < 0)
    g_error ("FFmpeg rejects %s", description);
  return graph;
}

Contender
bench_ffmpeg (const std::string &filters, const Clip &clip, const char *pixel_format)
{
  auto graph = make_graph (filters, clip, pixel_format);
  AVFilterContext *source = avfilter_graph_get_filter (graph.get (), "buffer@in");
  AVFilterContext *sink = avfilter_graph_get_filter (graph.get (), "buffersink@out");
  AVPixelFormat format = av_get_pix_fmt (pixel_format);

  return { filters,
    [clip, graph, source, sink, format] (size_t index) {
      AVFrame *frame = av_frame_alloc ();
      auto *data = const_cast<guint8 *> (clip.data (index));

      frame->width = clip.info.width;
      frame->height = clip.info.height;
      frame->format = format;
      frame->pts = static_cast<int64_t> (index);
      frame->buf[0] = av_buffer_create (
          data, clip.info.size, [] (void *, uint8_t *) {}, nullptr, AV_BUFFER_FLAG_READONLY);
      for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES (&clip.info); plane++) {
        frame->data[plane] = data + clip.info.offset[plane];
        frame->linesize[plane] = clip.info.stride[plane];
      }
      if (av_buffersrc_add_frame (source, frame) < 0 || av_buffersink_get_frame (sink, frame) < 0)
        g_error ("FFmpeg gave no frame");
      av_frame_free (&frame);
    } };
}
