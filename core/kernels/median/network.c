/* Turns a graph into a network: keeps the exchanges that some median needs, orders them, and gives
 * their blocks slots.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernels/median/graph.h"

#include <stdatomic.h>
#include <string.h>

typedef struct {
  const MedianGraph *graph;
  const MedianNode *nodes;
  int *n_readers; /* of each block, that have yet to run */
  int *slots; /* of each block */
  GArray *free_slots, *program;
  int n_slots;
} Scheduler;

/* Row by row, and within a row as they were made, which finishes one merge before the next. */
static gint
compare_times (gconstpointer a, gconstpointer b, gpointer data)
{
  const MedianNode *nodes = data;
  int first = *(const int *) a, second = *(const int *) b;

  return nodes[first].row != nodes[second].row ? nodes[first].row - nodes[second].row
                                               : first - second;
}

static void
add_reader (Scheduler *scheduler, MedianList list)
{
  for (int i = 0; i < median_count_blocks (&scheduler->graph->cuts, list.n_samples); i++)
    scheduler->n_readers[list.blocks[i]]++;
}

/* Counts the readers of each block, and returns the exchanges that have any, in the order to run.
 */
static GArray *
list_needed_nodes (Scheduler *scheduler)
{
  const MedianGraph *graph = scheduler->graph;
  GArray *order = g_array_new (FALSE, FALSE, sizeof (int));

  for (int window = 0; window < MEDIAN_NETWORK_ROWS; window++) {
    for (int shape = 0; shape < graph->shapes.n_shapes; shape++) {
      add_reader (scheduler, graph->windows[window][shape].row);
      add_reader (scheduler, graph->windows[window][shape].rest);
    }
  }
  for (int n = (int) graph->nodes->len - 1; n >= graph->n_rows * graph->cuts.n_blocks; n--) {
    if (scheduler->n_readers[2 * n] || scheduler->n_readers[2 * n + 1]) {
      scheduler->n_readers[scheduler->nodes[n].a]++;
      scheduler->n_readers[scheduler->nodes[n].b]++;
      g_array_append_val (order, n);
    }
  }
  g_array_sort_with_data (order, compare_times, (gpointer) scheduler->nodes);
  return order;
}

static void
emit (Scheduler *scheduler, guint16 word)
{
  g_array_append_val (scheduler->program, word);
}

static int
read_block (Scheduler *scheduler, int block)
{
  if (--scheduler->n_readers[block] == 0)
    g_array_append_val (scheduler->free_slots, scheduler->slots[block]);
  return scheduler->slots[block];
}

/* Takes the slots that were freed last, which are the likeliest to be in the cache. */
static int
write_block (Scheduler *scheduler, int block)
{
  GArray *free_slots = scheduler->free_slots;

  if (!scheduler->n_readers[block]) {
    scheduler->slots[block] = MEDIAN_WASTE_SLOT;
  } else if (free_slots->len == 0) {
    scheduler->slots[block] = scheduler->n_slots;
    scheduler->n_slots += scheduler->graph->cuts.block_size;
  } else {
    scheduler->slots[block] = g_array_index (free_slots, int, free_slots->len - 1);
    g_array_set_size (free_slots, free_slots->len - 1);
  }
  return scheduler->slots[block];
}

static void
emit_exchange (Scheduler *scheduler, int n)
{
  emit (scheduler, read_block (scheduler, scheduler->nodes[n].a));
  emit (scheduler, read_block (scheduler, scheduler->nodes[n].b));
  emit (scheduler, write_block (scheduler, 2 * n));
  emit (scheduler, write_block (scheduler, 2 * n + 1));
}

static int
slot_of_rank (const Scheduler *scheduler, MedianList list, int rank)
{
  int i = rank - list.first_rank, block_size = scheduler->graph->cuts.block_size;

  if (i < 0 || i >= list.n_samples)
    return i < 0 ? MEDIAN_LEAST_SLOT : MEDIAN_GREATEST_SLOT;
  return scheduler->slots[list.blocks[i / block_size]] + i % block_size;
}

static void
release_list (Scheduler *scheduler, MedianList list)
{
  for (int i = 0; i < median_count_blocks (&scheduler->graph->cuts, list.n_samples); i++)
    read_block (scheduler, list.blocks[i]);
}

static void
emit_window (Scheduler *scheduler, int number, MedianShape shape)
{
  const MedianGraph *graph = scheduler->graph;
  MedianWindow window = graph->windows[number][shape];
  int width = graph->shapes.sizes[shape].width;
  int middle = (width * graph->shapes.sizes[shape].height - 1) / 2;

  for (int rank = width - 1; rank >= 0; rank--)
    emit (scheduler, slot_of_rank (scheduler, window.row, rank));
  for (int rank = middle - width; rank <= middle + 1; rank++)
    emit (scheduler, slot_of_rank (scheduler, window.rest, rank));
  release_list (scheduler, window.row);
  release_list (scheduler, window.rest);
}

static void
emit_steps (Scheduler *scheduler, const GArray *order)
{
  const MedianGraph *graph = scheduler->graph;
  guint next = 0, end = 0;

  for (int row = 0; row < graph->n_rows; row++) {
    int window = row - 2 * graph->shapes.radius_y;

    for (int i = 0; i < graph->cuts.n_blocks; i++)
      emit (scheduler, write_block (scheduler, 2 * (row * graph->cuts.n_blocks + i)));
    while (end < order->len && scheduler->nodes[g_array_index (order, int, end)].row == row)
      end++;
    emit (scheduler, end - next);
    for (; next < end; next++)
      emit_exchange (scheduler, g_array_index (order, int, next));
    for (int shape = 0; window >= 0 && shape < graph->shapes.n_shapes; shape++)
      emit_window (scheduler, window, shape);
  }
}

static MedianNetwork *
build (MedianShapes shapes)
{
  g_autoptr (MedianGraph) graph = swf_median_graph_new (&shapes);
  g_autoptr (GArray) free_slots = g_array_new (FALSE, FALSE, sizeof (int));
  g_autoptr (GArray) program = g_array_new (FALSE, FALSE, sizeof (guint16));
  g_autofree int *n_readers = g_new0 (int, 2 * (gsize) graph->nodes->len);
  g_autofree int *slots = g_new0 (int, 2 * (gsize) graph->nodes->len);
  Scheduler scheduler = { graph, &g_array_index (graph->nodes, MedianNode, 0), n_readers, slots,
    free_slots, program, MEDIAN_WASTE_SLOT + graph->cuts.block_size };
  g_autoptr (GArray) order = list_needed_nodes (&scheduler);

  emit_steps (&scheduler, order);
  g_assert (scheduler.n_slots <= G_MAXUINT16);

  MedianNetwork *network = g_malloc (sizeof *network + program->len * sizeof (guint16));

  network->cuts = graph->cuts;
  network->n_slots = scheduler.n_slots;
  memcpy (network->program, program->data, program->len * sizeof (guint16));
  return network;
}

const MedianNetwork *
swf_median_network (SwfWindow window, int radius_x, int radius_y)
{
  static MedianNetwork *_Atomic networks[2][MEDIAN_MAX_NETWORK_RADIUS][MEDIAN_MAX_NETWORK_RADIUS];
  MedianNetwork *_Atomic *kept = &networks[window][radius_x - 1][radius_y - 1];

  if (!atomic_load (kept)) {
    MedianNetwork *built = build (median_shapes (window, radius_x, radius_y)), *none = NULL;

    if (!atomic_compare_exchange_strong (kept, &none, built))
      g_free (built);
  }
  return atomic_load (kept);
}
