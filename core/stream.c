/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "stream.h"

gboolean
swf_stream_process (SwfStream *stream, const SwfEffect *effect, const SwfTask *task, GError **error)
{
  if (!stream->state || !swf_image_same_format (&stream->in, task->in) ||
      !swf_image_same_format (&stream->out, task->out)) {
    swf_stream_clear (stream, effect);
    *stream = (SwfStream){ g_malloc0 (effect->state_size), *task->in, *task->out };
  }
  if (effect->process (stream->state, task, error))
    return TRUE;
  /* A frame that failed may have left its history half made. */
  swf_stream_clear (stream, effect);
  return FALSE;
}

void
swf_stream_forget (SwfStream *stream, const SwfEffect *effect)
{
  if (stream->state && effect->forget)
    effect->forget (stream->state);
}

void
swf_stream_clear (SwfStream *stream, const SwfEffect *effect)
{
  if (stream->state)
    effect->clear (stream->state);
  g_clear_pointer (&stream->state, g_free);
}
