/* Runs exr-to-png, whose path is the argument, on generated files.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include <ImfRgbaFile.h>
#include <ImfStandardAttributes.h>
#include <glib.h>
#include <png.h>

#include <cstring>
#include <string>
#include <vector>

static const int width = 64, height = 16;
static const char *program;

static std::string
temporary (const char *name)
{
  g_assert_cmpint (g_mkdir_with_parents (g_get_user_cache_dir (), 0700), ==, 0);
  return std::string (g_get_user_cache_dir ()) + "/" + name;
}

/* A dim orange room beside a white window. The data does not begin at the origin. */
static std::string
write_room (const Imf::Chromaticities &primaries = {})
{
  std::string path = temporary ("room.exr");
  Imath::Box2i window ({ 5, -3 }, { 5 + width - 1, -3 + height - 1 });
  Imf::Header header (window, window);
  std::vector<Imf::Rgba> pixels (size_t (width) * height);

  for (size_t i = 0; i < pixels.size (); i++)
    pixels[i] = i % width < width / 2 ? Imf::Rgba (0.8f, 0.4f, 0.2f) : Imf::Rgba (100, 100, 100);
  Imf::addChromaticities (header, primaries);

  Imf::RgbaOutputFile file (path.c_str (), header);

  file.setFrameBuffer (Imf::ComputeBasePointer (pixels.data (), window), 1, width);
  file.writePixels (height);
  return path;
}

/* Returns the complaint, which is empty on success. */
static std::string
run (const std::string &in, const std::string &out, const char *option = nullptr)
{
  const char *argv[] = { program, in.c_str (), out.c_str (), option, nullptr };
  g_autofree char *complaint = nullptr;
  int status;

  g_assert_true (g_spawn_sync (nullptr, const_cast<char **> (argv), nullptr, G_SPAWN_DEFAULT,
      nullptr, nullptr, nullptr, &complaint, &status, nullptr));
  g_assert_true ((status == 0) == (*complaint == 0));
  return complaint;
}

static std::vector<guint8>
convert (const std::string &in, const char *option = nullptr)
{
  std::string out = temporary ("room.png");
  std::vector<guint8> rgb (size_t (3) * width * height);
  png_image image = {};

  image.version = PNG_IMAGE_VERSION;
  g_assert_true (run (in, out, option).empty ());
  g_assert_true (png_image_begin_read_from_file (&image, out.c_str ()));
  g_assert_true (image.width == width && image.height == height);
  g_assert_true (png_image_finish_read (&image, nullptr, rgb.data (), 0, nullptr));
  return rgb;
}

static void
room_and_window_both_show ()
{
  std::vector<guint8> rgb = convert (write_room ());

  g_assert_true (rgb[0] > rgb[1] && rgb[1] > rgb[2] && rgb[2] > 20);
  g_assert_true (rgb.back () > 200 && rgb.back () < 255);
}

static void
options_and_primaries_count ()
{
  Imf::Chromaticities bt2020 (
      { 0.708f, 0.292f }, { 0.17f, 0.797f }, { 0.131f, 0.046f }, { 0.3127f, 0.329f });
  std::vector<guint8> usual = convert (write_room (), "kernel=box");

  g_assert_cmpint (convert (write_room (), "contrast=500")[1], <, usual[1] - 10);
  g_assert_cmpint (convert (write_room (bt2020))[0], >, usual[0] + 3);
}

static void
mistakes_are_named ()
{
  std::string in = write_room (), out = temporary ("room.png");

  g_assert_nonnull (strstr (run (temporary ("absent.exr"), out).c_str (), "absent.exr"));
  g_assert_nonnull (strstr (run (in, temporary ("absent/a.png")).c_str (), "cannot write"));
  g_assert_nonnull (strstr (run (in, in).c_str (), "overwrite"));
  g_assert_nonnull (strstr (run (in, out, "contrast=high").c_str (), "contrast"));
  g_assert_nonnull (strstr (run (in, out, "contrast").c_str (), "OPTION=VALUE"));
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, G_TEST_OPTION_ISOLATE_DIRS, nullptr);
  g_assert_cmpint (argc, ==, 2);
  program = argv[1];
  g_test_add_func ("/exr-to-png/room-and-window-both-show", room_and_window_both_show);
  g_test_add_func ("/exr-to-png/options-and-primaries-count", options_and_primaries_count);
  g_test_add_func ("/exr-to-png/mistakes-are-named", mistakes_are_named);
  return g_test_run ();
}
