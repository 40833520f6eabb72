/* The cheaper settings that a filter has, from its own down to the cheapest.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "economy.h"

/* Marks an element whose property of this name was true at first. */
#define WAS_ON(name) "swf-had-" name

typedef struct {
  gboolean has_motion, has_history, minds_size;
} Survey;

static gboolean
has_property (gpointer element, const char *name)
{
  return g_object_class_find_property (G_OBJECT_GET_CLASS (element), name) != NULL;
}

static gboolean
mark_if_on (GObject *element, const char *name, const char *mark)
{
  gboolean on = FALSE;

  if (has_property (element, name))
    g_object_get (element, name, &on, NULL);
  g_object_set_data (element, mark, GINT_TO_POINTER (on));
  return on;
}

static gboolean
has_region (GObject *element)
{
  g_auto (GValue) region = G_VALUE_INIT;

  if (!has_property (element, "region"))
    return FALSE;
  g_object_get_property (element, "region", &region);
  return gst_value_array_get_size (&region) > 0;
}

/* A region that hides something, or any other element's sizes in pixels, must not shift. */
static void
survey_element (const GValue *item, gpointer data)
{
  GObject *element = g_value_get_object (item);
  Survey *survey = data;

  if (g_str_has_prefix (G_OBJECT_TYPE_NAME (element), "GstSwf")) {
    survey->has_motion |= mark_if_on (element, "motion", WAS_ON ("motion"));
    survey->has_history |= mark_if_on (element, "temporal", WAS_ON ("temporal"));
    survey->minds_size |= has_region (element);
  } else {
    /* The ends of the bin are named swf-first and swf-last. */
    survey->minds_size |= !g_str_has_prefix (GST_OBJECT_NAME (element), "swf-");
  }
}

GArray *
economy_list (GstElement *filter)
{
  g_autoptr (GstIterator) elements = gst_bin_iterate_recurse (GST_BIN (filter));
  GArray *list = g_array_new (FALSE, FALSE, sizeof (Economy));
  Survey survey = { 0 };

  gst_iterator_foreach (elements, survey_element, &survey);

  /* Earlier frames do more for a dark picture than its size does, so they go last. */
  const struct {
    gboolean applies;
    Economy economy;
  } steps[] = {
    { TRUE, { "the full setting", FALSE, FALSE, 6 } },
    { survey.has_motion && survey.has_history, { "no motion search", TRUE, FALSE, 6 } },
    { !survey.minds_size, { "two thirds of the size", TRUE, FALSE, 4 } },
    { !survey.minds_size, { "half the size", TRUE, FALSE, 3 } },
    { survey.has_history, { "each frame alone", TRUE, TRUE, survey.minds_size ? 6 : 3 } },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (steps); i++) {
    if (steps[i].applies)
      g_array_append_val (list, steps[i].economy);
  }
  return list;
}

static void
apply_to_element (const GValue *item, gpointer data)
{
  GObject *element = g_value_get_object (item);
  const Economy *economy = data;

  if (g_object_get_data (element, WAS_ON ("motion")))
    g_object_set (element, "motion", !economy->no_motion, NULL);
  if (g_object_get_data (element, WAS_ON ("temporal")))
    g_object_set (element, "temporal", !economy->no_history, NULL);
}

void
economy_apply (const Economy *economy, GstElement *filter)
{
  g_autoptr (GstIterator) elements = gst_bin_iterate_recurse (GST_BIN (filter));

  gst_iterator_foreach (elements, apply_to_element, (gpointer) economy);
}
