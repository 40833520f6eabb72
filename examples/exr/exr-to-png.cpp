/* Tone-maps an OpenEXR file to PNG, with libswf and no GStreamer.
 *
 *   exr-to-png IN.exr OUT.png [OPTION=VALUE...]
 *
 * The options are swftonemap's properties, such as contrast=20 or kernel=bilateral.
 *
 * SPDX-License-Identifier: LGPL-2.1-or-later */
#include <swf.h>

#include <ImfRgbaFile.h>
#include <ImfStandardAttributes.h>
#include <png.h>

#include <cmath>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

struct Radiance {
  int width, height;
  std::vector<float> planes[3];
  SwfColor color;
};

static void
set_option (SwfFilter *filter, const char *argument)
{
  g_auto (GStrv) parts = g_strsplit (argument, "=", 2);
  g_autoptr (GError) error = nullptr;
  char *end;

  if (g_strv_length (parts) != 2)
    throw std::runtime_error (std::string ("\"") + argument + "\" is not OPTION=VALUE");

  double value = g_ascii_strtod (parts[1], &end);

  if (end == parts[1] || *end)
    value = NAN;
  for (guint i = 0; const SwfOption *option = swf_filter_get_option (filter, i); i++)
    for (int choice = 0; option->choices && option->choices[choice]; choice++)
      if (g_str_equal (option->name, parts[0]) && g_str_equal (option->choices[choice], parts[1]))
        value = choice;
  if (!swf_filter_set (filter, parts[0], value, &error))
    throw std::runtime_error (std::string (argument) + ": " + error->message);
}

static Radiance
read_exr (const char *path)
{
  Imf::RgbaInputFile file (path);
  Imath::Box2i window = file.dataWindow ();
  Radiance radiance = {};

  radiance.width = window.size ().x + 1;
  radiance.height = window.size ().y + 1;
  if (radiance.width > SWF_MAX_SIZE || radiance.height > SWF_MAX_SIZE)
    throw std::runtime_error (
        std::string (path) + " is wider or taller than " G_STRINGIFY (SWF_MAX_SIZE) " pixels");
  if (!(file.channels () & (Imf::WRITE_RGB | Imf::WRITE_Y)))
    throw std::runtime_error (std::string (path) + " has no R, G, B or Y channel");

  std::vector<Imf::Rgba> pixels (size_t (radiance.width) * radiance.height);

  file.setFrameBuffer (Imf::ComputeBasePointer (pixels.data (), window), 1, radiance.width);
  file.readPixels (window.min.y, window.max.y);
  for (const Imf::Rgba &pixel : pixels) {
    radiance.planes[0].push_back (pixel.r);
    radiance.planes[1].push_back (pixel.g);
    radiance.planes[2].push_back (pixel.b);
  }
  if (Imf::hasChromaticities (file.header ())) {
    const Imf::Chromaticities &xy = Imf::chromaticities (file.header ());

    for (int i = 0; i < 2; i++) {
      radiance.color.red[i] = xy.red[i];
      radiance.color.green[i] = xy.green[i];
      radiance.color.blue[i] = xy.blue[i];
      radiance.color.white[i] = xy.white[i];
    }
  }
  return radiance;
}

static std::vector<float>
srgb_curve ()
{
  std::vector<float> curve;

  for (int i = 0; i <= 1024; i++) {
    float signal = i / 1024.0f;

    curve.push_back (
        signal <= 0.04045f ? signal / 12.92f : std::pow ((signal + 0.055f) / 1.055f, 2.4f));
  }
  return curve;
}

/* Returns 8-bit sRGB. */
static std::vector<guint8>
tone_map (SwfFilter *filter, Radiance &radiance)
{
  std::vector<guint8> rgb (3 * radiance.planes[0].size ());
  std::vector<float> curve = srgb_curve ();
  g_autoptr (GError) error = nullptr;
  SwfPicture in = {}, out = {};
  SwfColor srgb = {};

  srgb.curve = curve.data ();
  srgb.curve_size = int (curve.size ());
  in.color = &radiance.color;
  out.color = &srgb;
  in.width = out.width = radiance.width;
  in.height = out.height = radiance.height;
  in.model = out.model = SWF_MODEL_RGB;
  for (int c = 0; c < 3; c++) {
    /* Data, stride, pixel stride, offset and depth; no shift or subsampling. */
    in.components[c] = { radiance.planes[c].data (), 4 * in.width, 4, 0, 32, 0, 0, 0 };
    out.components[c] = { rgb.data (), 3 * out.width, 3, c, 8, 0, 0, 0 };
  }
  if (!swf_filter_process (filter, &in, nullptr, &out, &error))
    throw std::runtime_error (error->message);
  return rgb;
}

static void
write_png (const char *path, int width, int height, const std::vector<guint8> &rgb)
{
  png_image image = {};

  image.version = PNG_IMAGE_VERSION;
  image.width = width;
  image.height = height;
  image.format = PNG_FORMAT_RGB;
  if (!png_image_write_to_file (&image, path, 0, rgb.data (), 0, nullptr))
    throw std::runtime_error (std::string ("cannot write ") + path + ": " + image.message);
}

int
main (int argc, char **argv)
{
  if (argc < 3) {
    g_printerr ("usage: exr-to-png IN.exr OUT.png [OPTION=VALUE...]\n");
    return 2;
  }
  try {
    g_autoptr (SwfFilter) filter = swf_filter_new ("tonemap", nullptr);
    std::error_code missing;

    if (std::filesystem::equivalent (argv[1], argv[2], missing))
      throw std::runtime_error ("the output would overwrite the input");
    for (int i = 3; i < argc; i++)
      set_option (filter, argv[i]);

    Radiance radiance = read_exr (argv[1]);

    write_png (argv[2], radiance.width, radiance.height, tone_map (filter, radiance));
  } catch (const std::exception &error) {
    g_printerr ("exr-to-png: %s\n", error.what ());
    return 1;
  }
  return 0;
}
