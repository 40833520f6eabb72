/* Times each inner function on each instruction set, on a picture that stays in the cache.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "engine/rows.h"
#include "functions.h"

#include <locale.h>
#include <time.h>

static int width = 640, height = 192, milliseconds = 400, warm_up = 1;
static gboolean traces;

static const GOptionEntry entries[] = {
  { "width", 0, 0, G_OPTION_ARG_INT, &width, "Of the picture (640)", "PIXELS" },
  { "height", 0, 0, G_OPTION_ARG_INT, &height, "Of the picture (192)", "PIXELS" },
  { "time", 0, 0, G_OPTION_ARG_INT, &milliseconds, "Spent on each function (400)", "MS" },
  { "trace", 0, 0, G_OPTION_ARG_NONE, &traces,
      "Time nothing: name each function, and run it once between two calls of trace_mark ()" },
  { "warm-up", 0, 0, G_OPTION_ARG_INT, &warm_up, "Runs before the one that is traced (1)", "N" },
  { NULL },
};

/* From -0.5 to 0.5. */
static inline float
hash (guint32 x, guint32 y)
{
  guint32 bits = x * 0x9e3779b1 + y * 0x85ebca6b;

  bits = (bits ^ bits >> 15) * 0xc2b2ae35;
  return (float) (gint32) (bits ^ bits >> 13) * 0x1p-32f;
}

/* Large and small squares that pan, under noise of σ = 5 levels. The tests' scenery would take
 * minutes in an emulator that logs every step. */
static void
paint_row (float *row, const SwfChannel *channel, int c, int y, int frame)
{
  guint32 v = (y << channel->y_subsampling) + 2 * frame + 4096 * c, seed = 2 * (3 * y + c) + frame;
  float level = (float) swf_channel_max (channel) / 255, contrast = c ? 20 : 120;
  int shift = channel->x_subsampling, n = channel->width;

  for (int x = 0; x < n; x++) {
    guint32 u = (x << shift) + 3 * frame;
    float scene = contrast * (hash (u / 32, v / 32) + 0.2f * hash (u / 4, v / 4));

    row[x] = level * (128 + scene + 12 * (hash (x, seed) + hash (~x, seed)));
  }
}

static TestPicture *
make_frame (const char *name, int frame)
{
  const TestLayout *layout = test_layout (name);
  TestPicture *picture = layout->depth == 10 ? test_pq_new (name, width, height)
                                             : test_picture_new (layout, width, height);
  SwfImage image = swf_image_from_picture (&picture->picture);
  g_autofree float *row = g_new (float, width);

  for (int c = 0; c < image.n_channels; c++)
    for (int y = 0; y < image.channels[c].height; y++) {
      paint_row (row, &image.channels[c], c, y, frame);
      swf_write_f32 (&image.channels[c], 0, y, image.channels[c].width, row);
    }
  return picture;
}

/* What the fixtures of one function share. */
typedef struct {
  TestPicture *frames[2], *out;
} Pictures;

static Pictures
make_pictures (const Function *function)
{
  gboolean converts = g_strcmp0 (function->effect, "tonemap") == 0;

  return (Pictures){ { make_frame (function->layout, 0), make_frame (function->layout, 1) },
    test_picture_new (test_layout (converts ? "I420" : function->layout), width, height) };
}

typedef struct {
  Fixture fixture;
  SwfMemory scratch;
  double best; /* seconds; 0 if this instruction set is not run */
} Contender;

static void
run (const Function *function, Fixture *fixture)
{
  function->run (fixture);
  fixture->n_runs++;
}

static void
start (Contender *contender, const Function *function, const Pictures *pictures)
{
  Fixture *fixture = &contender->fixture;

  g_assert_true (
      swf_memory_reserve (&contender->scratch, (gsize) 16 * width * height + (4 << 20), NULL));
  *fixture = (Fixture){ { pictures->frames[0], pictures->frames[1] },
    swf_image_from_picture (&pictures->frames[0]->picture),
    swf_image_from_picture (&pictures->out->picture), .scratch = contender->scratch.data };
  if (function->effect)
    fixture->filter = test_filter_new (function->effect, "n-threads=1 %s", function->options);
  run (function, fixture);
  contender->best = G_MAXDOUBLE;
}

static void
finish (Contender *contender)
{
  g_clear_pointer (&contender->fixture.filter, swf_filter_free);
  g_clear_pointer (&contender->fixture.denoising, denoising_free);
  swf_memory_clear (&contender->scratch);
}

static double
seconds (void)
{
  struct timespec now;

  clock_gettime (CLOCK_MONOTONIC, &now);
  return (double) now.tv_sec + (double) now.tv_nsec * 1e-9;
}

/* The sets take turns, and each keeps its best run. */
static void
time_function (const Function *function, const Pictures *pictures, SwfCpu fastest)
{
  Contender contenders[SWF_N_CPUS] = { 0 };

  for (SwfCpu cpu = 0; cpu <= fastest; cpu++)
    if (swf_cpu_force (cpu))
      start (&contenders[cpu], function, pictures);

  double deadline = seconds () + milliseconds / 1000.0;

  do {
    for (SwfCpu cpu = 0; cpu <= fastest; cpu++) {
      /* The first run of a turn brings its memory back into the cache. */
      for (int i = 0; i < 2 && swf_cpu_force (cpu); i++) {
        double before = seconds ();

        run (function, &contenders[cpu].fixture);

        double taken = seconds () - before;

        contenders[cpu].best = MIN (contenders[cpu].best, taken);
      }
    }
  } while (seconds () < deadline);

  g_print ("| %s |", function->name);
  for (SwfCpu cpu = 0; cpu <= fastest; cpu++) {
    if (contenders[cpu].best > 0)
      g_print (" %.2f (%.1f×) |", contenders[cpu].best * 1e9 / width / height,
          contenders[SWF_CPU_PORTABLE].best / contenders[cpu].best);
    finish (&contenders[cpu]);
  }
  g_print ("\n");
}

/* An emulator's log shows this name. */
static __attribute__ ((noinline)) void
trace_mark (void)
{
  __asm__ volatile("" ::: "memory");
}

static void
trace_function (const Function *function, const Pictures *pictures)
{
  Contender contender = { 0 };

  g_print ("%s\n", function->name);
  start (&contender, function, pictures);
  for (int i = 1; i < warm_up; i++)
    run (function, &contender.fixture);
  trace_mark ();
  run (function, &contender.fixture);
  trace_mark ();
  finish (&contender);
}

static void
print_heading (SwfCpu fastest)
{
  g_autoptr (GString) rule = g_string_new ("|---|");

  g_print ("| ns for each pixel |");
  for (SwfCpu cpu = 0; cpu <= fastest; cpu++) {
    if (swf_cpu_force (cpu)) {
      g_print (" %s |", swf_cpu_name (cpu));
      g_string_append (rule, "---|");
    }
  }
  g_print ("\n%s\n", rule->str);
}

static GRegex *
parse_arguments (int argc, char **argv, GError **error)
{
  g_autoptr (GOptionContext) context = g_option_context_new ("[PATTERN]");

  g_option_context_set_summary (
      context, "Times the functions whose name matches the regular expression PATTERN.");
  g_option_context_add_main_entries (context, entries, NULL);
  if (!g_option_context_parse (context, &argc, &argv, error))
    return NULL;
  if (MIN (width, height) < 1 || MAX (width, height) > SWF_MAX_SIZE) {
    g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
        "The width and height must be from 1 to %d", SWF_MAX_SIZE);
    return NULL;
  }
  return g_regex_new (argc > 1 ? argv[1] : "", 0, 0, error);
}

/* Adds to `n_matches`. */
static void
run_table (const Function *table, const GRegex *pattern, SwfCpu fastest, int *n_matches)
{
  for (const Function *function = table; function->name; function++) {
    if (!g_regex_match (pattern, function->name, 0, NULL))
      continue;

    Pictures pictures = make_pictures (function);

    if ((*n_matches)++ == 0 && !traces)
      print_heading (fastest);
    if (traces)
      trace_function (function, &pictures);
    else
      time_function (function, &pictures, fastest);
    test_picture_free (pictures.frames[0]);
    test_picture_free (pictures.frames[1]);
    test_picture_free (pictures.out);
  }
}

int
main (int argc, char **argv)
{
  setlocale (LC_CTYPE, "C.UTF-8");

  g_autoptr (GError) error = NULL;
  g_autoptr (GRegex) pattern = parse_arguments (argc, argv, &error);
  SwfCpu fastest = swf_cpu ();
  int n_matches = 0;

  if (pattern) {
    run_table (functions, pattern, fastest, &n_matches);
    run_table (denoise_functions, pattern, fastest, &n_matches);
  }
  if (n_matches == 0)
    g_printerr ("%s: %s\n", argv[0], error ? error->message : "No function's name matches");
  return n_matches == 0;
}
