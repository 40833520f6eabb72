/* PNG and JPEG files, by libpng and libjpeg. GStreamer's elements for them lose 16-bit colour,
 * chroma finer than 4:2:0, colour profiles and Exif.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/video/video.h>
#include <stdio.h>

#define PICTURE_PNG_FORMATS "RGB, RGBA, RGBA64_LE, GRAY8, GRAY16_LE"
#define PICTURE_JPEG_FORMATS "I420, Y42B, Y444, GRAY8"
/* Full range and the matrix of BT.601, as JFIF has it. */
#define PICTURE_JPEG_COLORIMETRY "1:4:7:1"
#define PICTURE_MAX_SIZE 16384

/* What a picture's file holds besides its pixels. Any of it may be NULL. */
typedef struct {
  GBytes *icc, *xmp;
  GByteArray *exif; /* from the TIFF header on */
  GPtrArray *png_chunks; /* of GBytes, each a chunk's name and then its data */
  gboolean has_more_pictures; /* an animation, a gain map or a second view */
} Metadata;

/* The readers give raw video. Their errors, and the writers', are reasons without a subject. */
GstSample *picture_read_png (GBytes *file, Metadata *metadata, GError **error);

/* Sets `is_stream` if this is only the first frame of Motion JPEG. */
GstSample *picture_read_jpeg (
    GBytes *file, Metadata *metadata, gboolean *is_stream, GError **error);

gboolean picture_write_png (
    FILE *file, const GstVideoFrame *frame, const Metadata *metadata, GError **error);
gboolean picture_write_jpeg (
    FILE *file, const GstVideoFrame *frame, const Metadata *metadata, int quality, GError **error);

/* Allocates a frame. Returns NULL if it is too large. */
GstSample *picture_new (const GstVideoInfo *info, guint8 **pixels);

/* Whether any pixel is less than opaque. */
gboolean picture_is_transparent (const GstVideoFrame *frame);

/* Returns how to turn the picture upright, and makes the metadata say that this has been done. */
GstVideoOrientationMethod metadata_take_orientation (Metadata *metadata);

void metadata_clear (Metadata *metadata);
