/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/image.h"

/* 4:1:0 is the coarsest subsampling in use. */
#define MAX_SUBSAMPLING 2

static int
count_channels (SwfModel model)
{
  return model == SWF_MODEL_GRAY ? 1 : 3;
}

static const char *
find_component_fault (const SwfComponent *component, int width, gboolean is_chroma)
{
  int depth = component->depth, limit = is_chroma ? MAX_SUBSAMPLING : 0;

  if (!component->data)
    return "a component has no data";
  if ((depth < 8 || depth > 16) && depth != SWF_DEPTH_FLOAT)
    return "the depth must be 8 to 16, or 32 for float";
  if (component->shift < 0 || component->shift > 8 * swf_sample_size (depth) - depth)
    return "the shift moves the sample out of its bytes";
  if (component->pixel_stride < 1 || component->offset < 0 ||
      component->offset > component->pixel_stride - swf_sample_size (depth))
    return "a sample does not end within its pixel stride";
  if (component->x_subsampling < 0 || component->x_subsampling > limit ||
      component->y_subsampling < 0 || component->y_subsampling > limit)
    return "only Cb and Cr can be subsampled, by at most 4";
  if (ABS (component->stride) <
      (gssize) swf_subsample (width, component->x_subsampling) * component->pixel_stride)
    return "the stride is shorter than a row";
  return NULL;
}

static const char *
find_fault (const SwfPicture *picture)
{
  const SwfComponent *components = picture->components;
  const char *fault = NULL;

  if (picture->width < 1 || picture->width > SWF_MAX_SIZE || picture->height < 1 ||
      picture->height > SWF_MAX_SIZE)
    return "width and height must be 1 to " G_STRINGIFY (SWF_MAX_SIZE);
  if ((guint) picture->model > SWF_MODEL_RGB || (guint) picture->scan > SWF_SCAN_BOTTOM_FIELD)
    return "the model or the scan is unknown";
  if (!(picture->duration >= 0))
    return "the duration is negative or not a number";

  for (int c = 0; c < count_channels (picture->model) && !fault; c++) {
    fault = find_component_fault (
        &components[c], picture->width, c > 0 && picture->model == SWF_MODEL_YUV);
    if (!fault && components[c].depth != components[0].depth)
      fault = "the components differ in depth";
  }
  if (!fault && picture->model == SWF_MODEL_YUV &&
      (components[1].x_subsampling != components[2].x_subsampling ||
          components[1].y_subsampling != components[2].y_subsampling))
    fault = "Cb and Cr differ in subsampling";
  if (!fault && picture->alpha.data)
    fault = find_component_fault (&picture->alpha, picture->width, FALSE);
  return fault;
}

gboolean
swf_picture_check (const SwfPicture *picture, const char *role, GError **error)
{
  const char *fault = find_fault (picture);

  if (fault)
    g_set_error (error, SWF_ERROR, SWF_ERROR_PICTURE, "the %dx%d %s is malformed: %s",
        picture->width, picture->height, role, fault);
  return !fault;
}

static SwfChannel
channel_from_component (const SwfComponent *component, int width, int height)
{
  return (SwfChannel){
    .data = component->data,
    .stride = component->stride,
    .step = component->pixel_stride,
    .offset = component->offset,
    .depth = component->depth,
    .shift = component->shift,
    .x_subsampling = component->x_subsampling,
    .y_subsampling = component->y_subsampling,
    .width = swf_subsample (width, component->x_subsampling),
    .height = swf_subsample (height, component->y_subsampling),
  };
}

SwfImage
swf_image_from_picture (const SwfPicture *picture)
{
  SwfImage image = { .width = picture->width,
    .height = picture->height,
    .model = picture->model,
    .n_channels = count_channels (picture->model),
    .picture = picture };

  for (int c = 0; c < image.n_channels; c++)
    image.channels[c] = channel_from_component (&picture->components[c], image.width, image.height);
  if (picture->alpha.data)
    image.alpha = channel_from_component (&picture->alpha, image.width, image.height);
  return image;
}

/* A channel of one row, as 4:2:0 has at a height of two, serves both fields. */
static void
keep_field (SwfChannel *channel, int parity)
{
  if (channel->height < 2)
    return;
  channel->data += parity * channel->stride;
  channel->stride *= 2;
  channel->height = (channel->height + 1 - parity) / 2;
}

SwfImage
swf_image_field (const SwfImage *image, int parity)
{
  SwfImage field = *image;

  for (int c = 0; c < field.n_channels; c++)
    keep_field (&field.channels[c], parity);
  keep_field (&field.alpha, parity);
  field.height = field.channels[0].height;
  return field;
}

static void
crop_channel (SwfChannel *channel, int x, int y, int width, int height)
{
  int top = MIN (y >> channel->y_subsampling, channel->height - 1);

  channel->data = swf_channel_row (channel, top) + (x >> channel->x_subsampling) * channel->step;
  channel->width = swf_subsample (width, channel->x_subsampling);
  channel->height = MIN (swf_subsample (height, channel->y_subsampling), channel->height - top);
}

SwfImage
swf_image_crop (const SwfImage *image, int x, int y, int width, int height)
{
  SwfImage part = *image;

  part.width = width;
  part.height = height;
  for (int c = 0; c < part.n_channels; c++)
    crop_channel (&part.channels[c], x, y, width, height);
  if (part.alpha.data)
    crop_channel (&part.alpha, x, y, width, height);
  return part;
}

gboolean
swf_image_same_format (const SwfImage *a, const SwfImage *b)
{
  if (a->width != b->width || a->height != b->height || a->model != b->model)
    return FALSE;

  const SwfChannel *last_a = &a->channels[a->n_channels - 1];
  const SwfChannel *last_b = &b->channels[b->n_channels - 1];

  return last_a->depth == last_b->depth && last_a->height == last_b->height &&
      last_a->x_subsampling == last_b->x_subsampling &&
      last_a->y_subsampling == last_b->y_subsampling;
}

SwfChannel
swf_channel_take (SwfArena *arena, int width, int height, int depth)
{
  int step = swf_sample_size (depth);
  gsize stride = swf_round_up ((gsize) width * step, SWF_ALIGN);

  return (SwfChannel){ .data = swf_arena_take (arena, stride * height),
    .stride = (gssize) stride,
    .step = step,
    .depth = depth,
    .width = width,
    .height = height };
}

static gsize
lay_out_planes (SwfImage *image, gpointer base, const SwfImage *like)
{
  SwfArena arena = { base, 0 };

  *image = *like;
  image->alpha = (SwfChannel){ 0 };
  for (int c = 0; c < like->n_channels; c++) {
    const SwfChannel *model = &like->channels[c];

    image->channels[c] = swf_channel_take (&arena, model->width, model->height, model->depth);
    image->channels[c].x_subsampling = model->x_subsampling;
    image->channels[c].y_subsampling = model->y_subsampling;
  }
  return arena.used;
}

gboolean
swf_image_reserve (SwfImage *image, SwfMemory *memory, const SwfImage *like, GError **error)
{
  if (!swf_memory_reserve (memory, lay_out_planes (image, NULL, like), error))
    return FALSE;
  lay_out_planes (image, memory->data, like);
  return TRUE;
}
