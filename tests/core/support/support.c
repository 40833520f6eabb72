/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support.h"

#include <math.h>
#include <string.h>

typedef struct {
  GTestFunc test;
  SwfCpu cpu;
} CpuTest;

static void
run_on_cpu (gconstpointer data)
{
  const CpuTest *cpu_test = data;
  SwfCpu before = swf_cpu ();

  swf_cpu_force (cpu_test->cpu);
  cpu_test->test ();
  swf_cpu_force (before);
}

gboolean
test_use_cpu (SwfCpu cpu)
{
  const char *only = g_getenv ("SWF_TEST_CPU");

  return (!only || strstr (only, swf_cpu_name (cpu))) && swf_cpu_force (cpu);
}

void
test_add_for_each_cpu (const char *path, GTestFunc test)
{
  SwfCpu before = swf_cpu ();

  for (SwfCpu cpu = 0; cpu < SWF_N_CPUS; cpu++) {
    g_autofree char *name = g_strdup_printf ("%s/%s", path, swf_cpu_name (cpu));

    if (test_use_cpu (cpu)) {
      CpuTest *cpu_test = g_new (CpuTest, 1);

      *cpu_test = (CpuTest){ test, cpu };
      g_test_add_data_func_full (name, cpu_test, run_on_cpu, g_free);
    }
  }
  swf_cpu_force (before);
}

GRand *
test_rand_new (void)
{
  const char *text = g_getenv ("SWF_TEST_SEED");
  guint32 seed = text ? g_ascii_strtoull (text, NULL, 10) : 1;

  g_test_message ("SWF_TEST_SEED=%u", seed);
  return g_rand_new_with_seed (seed);
}

double
test_rand_normal (GRand *rand)
{
  double radius = sqrt (-2 * log (1 - g_rand_double (rand)));

  return radius * cos (2 * G_PI * g_rand_double (rand));
}

static double
parse_value (const SwfFilter *filter, const char *name, const char *text)
{
  const SwfOption *option;
  char *end;

  for (guint i = 0; (option = swf_filter_get_option (filter, i)); i++)
    for (int choice = 0; option->choices && option->choices[choice]; choice++)
      if (g_str_equal (option->name, name) && g_str_equal (option->choices[choice], text))
        return choice;
  if (g_str_equal (text, "true") || g_str_equal (text, "false"))
    return text[0] == 't';

  double value = g_ascii_strtod (text, &end);

  g_assert_cmpstr (end, ==, "");
  return value;
}

SwfFilter *
test_filter_new (const char *effect, const char *options, ...)
{
  g_autoptr (GError) error = NULL;
  SwfFilter *filter = swf_filter_new (effect, &error);
  va_list arguments;

  g_assert_no_error (error);
  va_start (arguments, options);
  g_autofree char *text = g_strdup_vprintf (options, arguments);
  va_end (arguments);

  g_auto (GStrv) words = g_strsplit_set (g_strstrip (text), " =", -1);

  for (char **word = words; word[0] && word[1]; word += 2) {
    swf_filter_set (filter, word[0], parse_value (filter, word[0], word[1]), &error);
    g_assert_no_error (error);
  }
  return filter;
}

TestPicture *
test_filter_run (SwfFilter *filter, const TestPicture *in, const TestPicture *second)
{
  TestPicture *out = test_picture_new (in->layout, in->picture.width, in->picture.height);
  g_autoptr (GError) error = NULL;

  swf_filter_process (
      filter, &in->picture, second ? &second->picture : NULL, &out->picture, &error);
  g_assert_no_error (error);
  return out;
}
