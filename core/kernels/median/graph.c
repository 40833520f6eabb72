/* Windows one below the other share most of their rows. The rows that a group has in common are
 * sorted once, and the blocks that can no longer be in the middle are dropped. Each half of the
 * group then merges in the rows that it adds, and so on down to single windows.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/median/graph.h"

typedef struct {
  MedianGraph *graph;
  GHashTable *sorted; /* the blocks of the rectangles that are sorted already */
  MedianShape shape;
  int width, height;
} Builder;

/* The narrowest shape gets whole blocks, which the wider one shares. */
static MedianCuts
cut_row (const MedianShapes *shapes)
{
  int narrow = shapes->sizes[0].width, wide = 2 * shapes->radius_x + 1;
  int n_narrow = (narrow + MEDIAN_MAX_BLOCK_SIZE - 1) / MEDIAN_MAX_BLOCK_SIZE;
  MedianCuts cuts = { (narrow + n_narrow - 1) / n_narrow };

  for (int x = 0; x < wide;) {
    x = MIN (x + cuts.block_size, x < narrow ? narrow : wide);
    cuts.starts[++cuts.n_blocks] = x;
  }
  return cuts;
}

static int *
new_blocks (MedianGraph *graph, int n)
{
  int *blocks = g_new (int, n);

  g_ptr_array_add (graph->storage, blocks);
  return blocks;
}

static void
exchange (GArray *nodes, int a, int b, int *low, int *high)
{
  int row_a = g_array_index (nodes, MedianNode, a / 2).row;
  int row_b = g_array_index (nodes, MedianNode, b / 2).row;
  MedianNode node = { a, b, MAX (row_a, row_b) };

  *low = 2 * (int) nodes->len;
  *high = *low + 1;
  g_array_append_val (nodes, node);
}

/* Batcher's odd-even merge of every `step`th block. `spare` holds 2 (n_a + n_b) + 32 blocks. */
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
    exchange (nodes, *a, *b, &out[0], &out[1]);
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
      exchange (nodes, odd[i], even[i + 1], &out[2 * i + 1], &out[2 * i + 2]);
    else
      out[2 * i + 1] = i < n_odd ? odd[i] : even[i + 1];
  }
}

static MedianList
merge (MedianGraph *graph, MedianList a, MedianList b)
{
  int n_a = median_count_blocks (&graph->cuts, a.n_samples);
  int n_b = median_count_blocks (&graph->cuts, b.n_samples);
  int *blocks = new_blocks (graph, n_a + n_b);
  int *spare = g_new0 (int, 2 * (n_a + n_b) + 32);

  merge_strided (graph->nodes, a.blocks, n_a, b.blocks, n_b, 1, blocks, spare);
  g_free (spare);
  return (MedianList){ blocks, a.first_rank + b.first_rank, a.n_samples + b.n_samples };
}

/* Where to cut a length in two. Powers of two are the parts that other windows need anyway. */
static int
first_part (int length)
{
  return 1 << (g_bit_storage (length - 1) - 1);
}

/* x and width count blocks. */
static MedianList
sort_rectangle (Builder *builder, int x, int y, int width, int height)
{
  MedianGraph *graph = builder->graph;
  const MedianCuts *cuts = &graph->cuts;
  gpointer key = GUINT_TO_POINTER ((guint) x << 24 | y << 16 | width << 8 | height);
  MedianList list = { g_hash_table_lookup (builder->sorted, key), 0,
    (cuts->starts[x + width] - cuts->starts[x]) * height };

  if (list.blocks)
    return list;
  if (height > 1) {
    int upper = first_part (height);

    list = sort_rectangle (builder, x, y, width, upper);
    list = merge (graph, list, sort_rectangle (builder, x, y + upper, width, height - upper));
  } else if (width > 1) {
    int left = (width + 1) / 2;

    list = sort_rectangle (builder, x, y, left, 1);
    list = merge (graph, list, sort_rectangle (builder, x + left, y, width - left, 1));
  } else {
    int *block = new_blocks (graph, 1);

    *block = 2 * (y * cuts->n_blocks + x);
    list.blocks = block;
  }
  g_hash_table_insert (builder->sorted, key, (gpointer) list.blocks);
  return list;
}

static MedianList
sort_rows (Builder *builder, int y, int n_rows)
{
  const MedianCuts *cuts = &builder->graph->cuts;
  int n_blocks = 1;

  while (cuts->starts[n_blocks] < builder->width)
    n_blocks++;
  return sort_rectangle (builder, 0, y, n_blocks, n_rows);
}

/* Keeps the blocks that could hold a middle sample once the other rows are added. */
static MedianList
drop_outer_blocks (const Builder *builder, MedianList list, int n_rows_to_come)
{
  int area = builder->width * builder->height, block_size = builder->graph->cuts.block_size;
  int lowest = (area - 1) / 2 - n_rows_to_come * builder->width;
  int n_dropped = MAX (lowest - list.first_rank, 0) / block_size;
  int first_rank = list.first_rank + n_dropped * block_size;
  int end = MIN (list.first_rank + list.n_samples, area / 2 + 1);

  return (MedianList){ list.blocks + n_dropped, first_rank, end - first_rank };
}

/* The first row of window number `window`. */
static int
top_row (const Builder *builder, int window)
{
  return window + 2 * builder->graph->shapes.radius_y + 1 - builder->height;
}

/* `shared` is of the rows that the n windows from `first` on have in common. */
static void
finish_group (Builder *builder, MedianList shared, int first, int n)
{
  int half = n / 2;

  shared = drop_outer_blocks (builder, shared, n - 1);
  for (int i = 0; i < 2; i++) {
    int y = top_row (builder, first) + (i ? builder->height : half - 1);
    MedianList added = sort_rows (builder, y, half);

    if (half == 1)
      builder->graph->windows[first + i][builder->shape] = (MedianWindow){ added, shared };
    else
      finish_group (builder, merge (builder->graph, shared, added), first + i * half, half);
  }
}

static void
add_shape (Builder *builder, MedianShape shape)
{
  builder->shape = shape;
  builder->width = builder->graph->shapes.sizes[shape].width;
  builder->height = builder->graph->shapes.sizes[shape].height;

  int n = first_part (builder->height + 1);

  for (int first = 0; first < MEDIAN_NETWORK_ROWS; first += n)
    finish_group (builder,
        sort_rows (builder, top_row (builder, first + n - 1), builder->height - n + 1), first, n);
}

MedianGraph *
swf_median_graph_new (const MedianShapes *shapes)
{
  MedianGraph *graph = g_new0 (MedianGraph, 1);
  g_autoptr (GHashTable) sorted = g_hash_table_new (NULL, NULL);
  Builder builder = { graph, sorted };

  graph->shapes = *shapes;
  graph->cuts = cut_row (shapes);
  graph->n_rows = MEDIAN_NETWORK_ROWS + 2 * shapes->radius_y;
  graph->nodes = g_array_new (FALSE, FALSE, sizeof (MedianNode));
  graph->storage = g_ptr_array_new_with_free_func (g_free);
  for (int i = 0; i < graph->n_rows * graph->cuts.n_blocks; i++)
    g_array_append_vals (graph->nodes, &(MedianNode){ .row = i / graph->cuts.n_blocks }, 1);
  for (int shape = 0; shape < shapes->n_shapes; shape++)
    add_shape (&builder, shape);
  return graph;
}

void
swf_median_graph_free (MedianGraph *graph)
{
  g_array_unref (graph->nodes);
  g_ptr_array_unref (graph->storage);
  g_free (graph);
}
