/* The allocation queries on both sides of an element, and the buffers that come of them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>

/* Offers upstream a pool, GstVideoMeta, and those metas of downstream's answer `decided` that will
 * reach the output. `decided` may be NULL. `n_held` is how many of upstream's buffers may be in use
 * at once; 0 if each is let go before the next comes. */
gboolean gst_swf_allocation_propose (
    GstElement *element, GstQuery *decided, GstQuery *query, guint n_held);

/* Leaves a configured pool first in downstream's answer: downstream's own if that will do. `old` is
 * the pool in use until now, or NULL. */
gboolean gst_swf_allocation_decide (GstElement *element, GstQuery *query, GstBufferPool *old);

/* Gets an output buffer from `pool`, which may be NULL or not active yet. Posts the error, if any.
 */
GstFlowReturn gst_swf_allocation_acquire (
    GstElement *element, GstBufferPool *pool, GstBuffer **buffer);

/* Whether a meta of the input `buffer` also holds for the filtered frame. */
gboolean gst_swf_meta_carries_over (
    const GstMeta *meta, GstBuffer *buffer, const GstVideoInfo *info);
