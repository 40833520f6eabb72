/* Windows one below the other share most of their rows. The rows that a group has in common are
 * sorted once, and the samples that can no longer be in the middle are dropped. Each half of the
 * group then merges in the rows that it adds, and so on down to single windows. */
#include "kernels/median/graph.h"

/* A value below all samples, which costs no comparison. */
#define LOWEST (-1)

/* Values in rising order. */
typedef struct {
  const int *values;
  int n;
} List;

typedef struct {
  MedianGraph *graph;
  GPtrArray *storage; /* of the lists */
  GHashTable *sorted; /* the rectangles that are sorted already */
  MedianShape shape;
  int width, height;
} Builder;

/* What is left of some rows of a window. */
typedef struct {
  List list;
  int n_rows, n_dropped_below;
} Core;

static int *
new_values (Builder *builder, int n)
{
  int *values = g_new (int, n);

  g_ptr_array_add (builder->storage, values);
  return values;
}

static void
compare (GArray *nodes, int a, int b, int *min, int *max)
{
  if (a == LOWEST || b == LOWEST) {
    *min = LOWEST;
    *max = MAX (a, b);
    return;
  }

  MedianNode from_a = g_array_index (nodes, MedianNode, a / 2);
  MedianNode from_b = g_array_index (nodes, MedianNode, b / 2);
  MedianNode node = { a, b, MAX (from_a.row, from_b.row), 0 };

  node.depth = 1 +
      MAX (from_a.row == node.row ? from_a.depth : 0, from_b.row == node.row ? from_b.depth : 0);
  *min = 2 * (int) nodes->len;
  *max = *min + 1;
  g_array_append_val (nodes, node);
}

/* Batcher's odd-even merge of every `step`th value. `spare` holds 2 (n_a + n_b) + 32 values. */
static void
merge_strided (
    GArray *nodes, const int *a, int n_a, const int *b, int n_b, int step, int *out, int *spare)
{
  if (n_a == 0 || n_b == 0) {
    for (int i = 0; i < n_a + n_b; i++)
      out[i] = (n_a ? a : b)[i * step];
    return;
  }
  if (n_a == 1 && n_b == 1) {
    compare (nodes, *a, *b, &out[0], &out[1]);
    return;
  }

  int n_odd = n_a / 2 + n_b / 2, n_even = n_a + n_b - n_odd;
  int *even = spare, *odd = even + n_even;

  merge_strided (nodes, a, (n_a + 1) / 2, b, (n_b + 1) / 2, 2 * step, even, odd + n_odd);
  merge_strided (nodes, n_a > 1 ? a + step : a, n_a / 2, n_b > 1 ? b + step : b, n_b / 2, 2 * step,
      odd, odd + n_odd);
  out[0] = even[0];
  for (int i = 0; 2 * i + 1 < n_a + n_b; i++) {
    if (i < n_odd && i + 1 < n_even)
      compare (nodes, odd[i], even[i + 1], &out[2 * i + 1], &out[2 * i + 2]);
    else
      out[2 * i + 1] = i < n_odd ? odd[i] : even[i + 1];
  }
}

static List
merge (Builder *builder, List a, List b)
{
  int n = a.n + b.n, *values = new_values (builder, n);
  g_autofree int *spare = g_new0 (int, 2 * n + 32);

  merge_strided (builder->graph->nodes, a.values, a.n, b.values, b.n, 1, values, spare);
  return (List){ values, n };
}

/* The same result, but ranks 2i and 2i + 1 come from one last comparison, rather than 2i - 1 and
 * 2i. Two middle values then cost no more than one. */
static List
merge_shifted (Builder *builder, List a, List b)
{
  int *padded = new_values (builder, a.n + 1);

  for (int i = 0; i <= a.n; i++)
    padded[i] = i ? a.values[i - 1] : LOWEST;
  return (List){ merge (builder, (List){ padded, a.n + 1 }, b).values + 1, a.n + b.n };
}

static List
sort_rectangle (Builder *builder, int x, int y, int width, int height)
{
  gpointer key = GUINT_TO_POINTER ((guint) x << 24 | y << 16 | width << 8 | height);
  List list = { g_hash_table_lookup (builder->sorted, key), width * height };

  if (list.values)
    return list;
  if (height > 1) {
    /* Parts that are powers of two are the ones that groups of windows need anyway. */
    int upper = 1 << (g_bit_storage (height - 1) - 1);

    list = sort_rectangle (builder, x, y, width, upper);
    list = merge (builder, list, sort_rectangle (builder, x, y + upper, width, height - upper));
  } else if (width > 1) {
    int left = (width + 1) / 2;

    list = sort_rectangle (builder, x, y, left, 1);
    list = merge (builder, list, sort_rectangle (builder, x + left, y, width - left, 1));
  } else {
    int *sample = new_values (builder, 1);

    *sample = 2 * (y * builder->graph->n_columns + x);
    list.values = sample;
  }
  g_hash_table_insert (builder->sorted, key, (gpointer) list.values);
  return list;
}

static Core
add_rows (Builder *builder, Core core, int y, int n_rows)
{
  List added = sort_rectangle (builder, 0, y, builder->width, n_rows);
  int area = builder->width * builder->height;
  int n_to_come = area - builder->width * (core.n_rows + n_rows);
  int first = MAX ((area - 1) / 2 - core.n_dropped_below - n_to_come, 0);
  int last = MIN (area / 2 - core.n_dropped_below, core.list.n + added.n - 1);
  List all = first % 2 == 0 && last == first + 1 ? merge_shifted (builder, core.list, added)
                                                 : merge (builder, core.list, added);

  return (Core){ { all.values + first, last - first + 1 }, core.n_rows + n_rows,
    core.n_dropped_below + first };
}

/* The first row of window number `window`. */
static int
top_row (const Builder *builder, int window)
{
  return window + 2 * builder->graph->shapes.radius_y + 1 - builder->height;
}

/* `core` is of the rows that the n windows from `first` on share. */
static void
finish_group (Builder *builder, Core core, int first, int n)
{
  int top = top_row (builder, first), half = n / 2;

  if (n == 1) {
    builder->graph->middles[first][builder->shape][0] = core.list.values[0];
    builder->graph->middles[first][builder->shape][1] = core.list.values[core.list.n - 1];
    return;
  }
  finish_group (builder, add_rows (builder, core, top + half - 1, half), first, half);
  finish_group (builder, add_rows (builder, core, top + builder->height, half), first + half, half);
}

static void
add_shape (Builder *builder, MedianShape shape)
{
  builder->shape = shape;
  builder->width = builder->graph->shapes.sizes[shape].width;
  builder->height = builder->graph->shapes.sizes[shape].height;

  int n = 1 << (g_bit_storage (builder->height) - 1);

  for (int first = 0; first < MEDIAN_NETWORK_ROWS; first += n) {
    Core core = add_rows (
        builder, (Core){ { NULL } }, top_row (builder, first + n - 1), builder->height - n + 1);

    finish_group (builder, core, first, n);
  }
}

void
swf_median_graph_build (MedianGraph *graph, const MedianShapes *shapes)
{
  g_autoptr (GPtrArray) storage = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GHashTable) sorted = g_hash_table_new (NULL, NULL);
  Builder builder = { graph, storage, sorted };

  graph->shapes = *shapes;
  graph->n_rows = MEDIAN_NETWORK_ROWS + 2 * shapes->radius_y;
  graph->n_columns = 2 * shapes->radius_x + 1;
  graph->nodes = g_array_new (FALSE, FALSE, sizeof (MedianNode));
  for (int i = 0; i < graph->n_rows * graph->n_columns; i++)
    g_array_append_vals (graph->nodes, &(MedianNode){ .row = i / graph->n_columns }, 1);
  for (int shape = 0; shape < shapes->n_shapes; shape++)
    add_shape (&builder, shape);
}
