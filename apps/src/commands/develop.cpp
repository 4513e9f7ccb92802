#include "apps/src/commands/raw_options.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/toml.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {
namespace {

void develop_file(const Arguments& arguments) {
  constexpr int jpeg_quality = 95;
  const std::filesystem::path input = arguments.operands.front();
  const std::filesystem::path output = arguments.text("out", input.filename().replace_extension(".png"));
  const std::string extension = lower_case(output.extension().string());
  std::error_code ignored;
  if (std::filesystem::equivalent(input, output, ignored)) {
    throw InputError(printable(output.string()) + ": is the input; give another --out");
  }
  std::vector<std::string> settings = camera_settings(arguments);
  if (arguments.has("tuning")) {
    settings.push_back("tuning.file=" + toml_text(arguments.text("tuning")));
  }
  const RawFrame frame = read_raw_operand(
      arguments, input, static_cast<std::size_t>(arguments.integer("frame", 0, 1'000'000).value_or(0)));
  const auto picture = [&] {
    return to_rgb(frame.image.format().layout == PixelLayout::bayer ? develop(frame, settings) : frame.image);
  };
  if (extension == ".dng" || extension == ".rkraw") {
    write_raw(output, frame, settings);
  } else if (extension == ".jpg" || extension == ".jpeg") {
    write_file(output, encode_jpeg(picture(), jpeg_quality));
  } else if (extension == ".png") {
    write_png(output, picture());
  } else {
    throw InputError("--out " + printable(output.string()) + " must end in .png, .jpg, .dng or .rkraw");
  }
}

}  // namespace

Command develop_command() {
  return {
      "develop",
      "RAW",
      1,
      1,
      "Turns one raw file into a picture, or into DNG or RK-RAW.",
      with_raw_options({{"out", "FILE", "A .png, .jpg, .dng or .rkraw file. By default a PNG of the same name, here."},
                        {"tuning", "FILE", "A tuning file."},
                        {"frame", "N", "Which of the file's frames, from 0."}}),
      develop_file};
}

}  // namespace chorus
