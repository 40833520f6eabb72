/* Runs tests over every element that the plugin registers, so that a new element inherits them.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include "video.h"

/* Adds a test whose loop index counts the elements. */
#define promises_add(tcase, test) tcase_add_loop_test (tcase, test, 0, promises_n_elements ())
/* The main function of a program with one case, which `add_tests (TCase *)` fills. */
#define PROMISES_MAIN(name, add_tests) \
  static Suite *name##_suite (void) \
  { \
    Suite *suite = suite_create (#name); \
    TCase *tcase = tcase_create (#name); \
\
    suite_add_tcase (suite, tcase); \
    add_tests (tcase); \
    return suite; \
  } \
  GST_CHECK_MAIN (name)

int promises_n_elements (void);
const char *promises_element (int index);
/* The formats on the element's sink pad. */
GStrv promises_all_formats (const char *element);
/* Those of them that check_get () and check_set () can address. */
GStrv promises_formats (const char *element);
/* A small picture in a format that the element takes: I420 if it can. */
GstVideoInfo promises_info (const char *element);

/* Pushes frames `first` to `last` of the scene, and returns the last one's output. */
GstBuffer *promises_play (GstHarness *harness, const GstVideoInfo *info, int first, int last);
/* Asserts that `out`, which came from `harness`, is what a new element gives for frame `index`. */
void promises_assert_as_new (
    const char *launch, GstHarness *harness, const GstVideoInfo *info, int index, GstBuffer *out);
