/* The public filter: options by name, checks on the caller's pictures, and fields.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/overlap.h"
#include "regions.h"

#include <math.h>

#define DOTTED(a, b, c) G_STRINGIFY (a) "." G_STRINGIFY (b) "." G_STRINGIFY (c)

typedef enum { STREAM_FRAMES, STREAM_TOP_FIELDS, STREAM_BOTTOM_FIELDS, N_STREAMS } StreamIndex;

struct _SwfFilter {
  const SwfEffect *effect;
  SwfSettings settings;
  SwfTeam *team;
  SwfPatches streams[N_STREAMS];
  GArray *regions; /* of SwfRegion; NULL for the whole picture */
  GArray *metered; /* the same */
};

const char *
swf_version (void)
{
  return DOTTED (SWF_VERSION_MAJOR, SWF_VERSION_MINOR, SWF_VERSION_MICRO);
}

GQuark
swf_error_quark (void)
{
  return g_quark_from_static_string ("swf-error-quark");
}

SwfFilter *
swf_filter_new (const char *effect, GError **error)
{
  g_return_val_if_fail (effect != NULL, NULL);

  const SwfEffect *found = swf_effect_find (effect);

  if (!found) {
    g_set_error (error, SWF_ERROR, SWF_ERROR_NOT_FOUND, "there is no effect \"%s\"", effect);
    return NULL;
  }

  SwfFilter *filter = g_new0 (SwfFilter, 1);

  filter->effect = found;
  filter->team = swf_team_new ();
  for (const SwfOptionSpec *spec = found->options; spec->option.name; spec++)
    swf_settings_store (&filter->settings, spec, spec->option.default_value);
  return filter;
}

void
swf_filter_free (SwfFilter *filter)
{
  if (!filter)
    return;
  for (int i = 0; i < N_STREAMS; i++)
    swf_patches_clear (&filter->streams[i], filter->effect);
  g_clear_pointer (&filter->regions, g_array_unref);
  g_clear_pointer (&filter->metered, g_array_unref);
  swf_team_free (filter->team);
  g_free (filter);
}

const SwfOption *
swf_filter_get_option (const SwfFilter *filter, guint index)
{
  g_return_val_if_fail (filter != NULL, NULL);

  for (const SwfOptionSpec *spec = filter->effect->options; spec->option.name; spec++)
    if (index-- == 0)
      return &spec->option;
  return NULL;
}

static const SwfOptionSpec *
find_option (const SwfFilter *filter, const char *name)
{
  for (const SwfOptionSpec *spec = filter->effect->options; spec->option.name; spec++)
    if (g_str_equal (spec->option.name, name))
      return spec;
  return NULL;
}

gboolean
swf_filter_set (SwfFilter *filter, const char *option, double value, GError **error)
{
  g_return_val_if_fail (filter != NULL && option != NULL, FALSE);

  const SwfOptionSpec *spec = find_option (filter, option);

  if (!spec) {
    g_set_error (error, SWF_ERROR, SWF_ERROR_NOT_FOUND, "%s has no option \"%s\"",
        filter->effect->name, option);
    return FALSE;
  }
  if (!swf_option_check (&spec->option, value, error))
    return FALSE;
  swf_settings_store (&filter->settings, spec, value);
  return TRUE;
}

double
swf_filter_get (const SwfFilter *filter, const char *option)
{
  g_return_val_if_fail (filter != NULL && option != NULL, NAN);

  const SwfOptionSpec *spec = find_option (filter, option);

  return spec ? swf_settings_get (&filter->settings, spec) : NAN;
}

gboolean
swf_filter_is_passthrough (const SwfFilter *filter)
{
  g_return_val_if_fail (filter != NULL, FALSE);

  return filter->effect->is_passthrough && filter->effect->is_passthrough (&filter->settings);
}

/* A count of -1 leaves no list. */
static void
store_regions (GArray **list, const SwfRegion *regions, int n_regions)
{
  if (n_regions < 0) {
    g_clear_pointer (list, g_array_unref);
    return;
  }
  if (!*list)
    *list = g_array_new (FALSE, FALSE, sizeof (SwfRegion));
  g_array_append_vals (g_array_set_size (*list, 0), regions, n_regions);
}

gboolean
swf_filter_set_regions (SwfFilter *filter, const SwfRegion *regions, int n_regions, GError **error)
{
  g_return_val_if_fail (filter != NULL && (regions != NULL || n_regions <= 0), FALSE);

  if (n_regions >= 0 && !filter->effect->reach) {
    g_set_error (error, SWF_ERROR, SWF_ERROR_NOT_FOUND, "%s works on whole pictures alone",
        filter->effect->name);
    return FALSE;
  }
  store_regions (&filter->regions, regions, n_regions);
  return TRUE;
}

gboolean
swf_filter_set_meter_regions (
    SwfFilter *filter, const SwfRegion *regions, int n_regions, GError **error)
{
  g_return_val_if_fail (filter != NULL && (regions != NULL || n_regions <= 0), FALSE);

  if (n_regions >= 0 && !filter->effect->meters) {
    g_set_error (error, SWF_ERROR, SWF_ERROR_NOT_FOUND, "%s does not meter on regions",
        filter->effect->name);
    return FALSE;
  }
  store_regions (&filter->metered, regions, n_regions);
  return TRUE;
}

void
swf_filter_reset (SwfFilter *filter)
{
  g_return_if_fail (filter != NULL);

  for (int i = 0; i < N_STREAMS; i++)
    swf_patches_forget (&filter->streams[i], filter->effect);
}

static const char *
find_mismatch (const SwfEffect *effect, const SwfTask *task)
{
  const SwfImage *in = task->in, *out = task->out;

  if (in->width != out->width || in->height != out->height)
    return "the output differs in size from the input";
  if (!effect->converts && in->channels[0].depth == SWF_DEPTH_FLOAT)
    return "this effect takes no float samples";
  if (!effect->converts && !swf_image_same_format (in, out))
    return "the output differs in model, depth or subsampling from the input";
  if (task->second && !effect->takes_second)
    return "this effect takes no second picture";
  for (int c = 0; c < out->n_channels; c++)
    if (out->channels[c].data == in->channels[MIN (c, in->n_channels - 1)].data)
      return "the output is the input's own memory";
  if (swf_images_overlap (in, out))
    return "the output overlaps the input; give it memory of its own";
  if (task->second && swf_images_overlap (task->second, out))
    return "the output overlaps the second picture; give it memory of its own";
  return NULL;
}

static gboolean
check_task (const SwfEffect *effect, const SwfTask *task, GError **error)
{
  const char *mismatch = find_mismatch (effect, task);

  if (mismatch) {
    g_set_error (error, SWF_ERROR, SWF_ERROR_PICTURE, "%s: %s", effect->name, mismatch);
    return FALSE;
  }
  return TRUE;
}

static SwfSelectedRegions
select_regions (const GArray *list, StreamIndex index)
{
  return (SwfSelectedRegions){ list ? (const SwfRegion *) (gconstpointer) list->data : NULL,
    list ? (int) list->len : -1, (int) index - STREAM_TOP_FIELDS };
}

static gboolean
process_stream (SwfFilter *filter, StreamIndex index, const SwfTask *task, GError **error)
{
  /* Frames and fields cannot use each other's history, and it goes stale meanwhile. */
  for (int i = 0; i < N_STREAMS; i++)
    if ((i == STREAM_FRAMES) != (index == STREAM_FRAMES))
      swf_patches_forget (&filter->streams[i], filter->effect);

  SwfSelectedRegions metered = select_regions (filter->metered, index);
  SwfTask own = *task;

  own.metered = &metered;
  return swf_patches_process (&filter->streams[index], filter->effect, &own,
      select_regions (filter->regions, index), error);
}

static gboolean
process_field (SwfFilter *filter, int parity, const SwfTask *frame, GError **error)
{
  SwfImage in = swf_image_field (frame->in, parity), out = swf_image_field (frame->out, parity);
  SwfImage second = frame->second ? swf_image_field (frame->second, parity) : in;
  SwfTask task = { &in, &out, frame->second ? &second : NULL, frame->settings, frame->team };

  return process_stream (filter, STREAM_TOP_FIELDS + parity, &task, error);
}

static gboolean
process_frame (SwfFilter *filter, SwfScan scan, const SwfTask *task, GError **error)
{
  switch (scan) {
    case SWF_SCAN_INTERLEAVED:
      return process_field (filter, 0, task, error) &&
          (task->in->height == 1 || process_field (filter, 1, task, error));
    case SWF_SCAN_TOP_FIELD:
      return process_stream (filter, STREAM_TOP_FIELDS, task, error);
    case SWF_SCAN_BOTTOM_FIELD:
      return process_stream (filter, STREAM_BOTTOM_FIELDS, task, error);
    default:
      return process_stream (filter, STREAM_FRAMES, task, error);
  }
}

gboolean
swf_filter_process (SwfFilter *filter, const SwfPicture *in, const SwfPicture *second,
    const SwfPicture *out, GError **error)
{
  g_return_val_if_fail (filter != NULL && in != NULL && out != NULL, FALSE);

  if (!swf_picture_check (in, "input", error) || !swf_picture_check (out, "output", error) ||
      (second && !swf_picture_check (second, "second picture", error)))
    return FALSE;

  SwfImage in_image = swf_image_from_picture (in), out_image = swf_image_from_picture (out);
  SwfImage second_image = second ? swf_image_from_picture (second) : in_image;
  SwfTask task = { &in_image, &out_image, second ? &second_image : NULL, &filter->settings,
    filter->team };

  if (!check_task (filter->effect, &task, error))
    return FALSE;
  filter->settings.warning = NULL;
  swf_team_set_threads (filter->team, filter->settings.n_threads);
  swf_team_expect_runs (filter->team, TRUE);

  gboolean done = process_frame (filter, in->scan, &task, error);

  swf_team_expect_runs (filter->team, FALSE);
  if (!done)
    g_prefix_error (error, "cannot filter a %dx%d frame: ", in->width, in->height);
  return done;
}

const char *
swf_filter_get_warning (const SwfFilter *filter)
{
  g_return_val_if_fail (filter != NULL, NULL);

  return filter->settings.warning;
}
