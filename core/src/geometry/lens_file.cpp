#include "core/src/geometry/lens_file.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"

namespace chorus {
namespace {

using Names = std::initializer_list<const char*>;

class LensFile {
 public:
  explicit LensFile(const std::filesystem::path& path) : name_(printable(path.string())) {
    std::string text = read_text(path);
    if (text.starts_with("%YAML:")) {  // OpenCV's own header, which is not YAML
      text[0] = '#';
    }
    try {
      root_ = YAML::Load(text);
    } catch (const YAML::Exception& error) {
      throw InputError(fmt::format("{}:{}: {}", name_, error.mark.line + 1, printable(error.msg)));
    }
    if (!root_.IsMap()) {
      refuse("must be a YAML map, as OpenCV's FileStorage and ROS's camera_info write");
    }
  }

  [[noreturn]] void refuse(std::string_view rule) const { throw InputError(fmt::format("{}: {}", name_, rule)); }

  /// The numbers under the first of these names: a matrix with `data`, a list, or one number.
  [[nodiscard]] std::vector<double> numbers(Names names) const {
    std::vector<double> values;
    for (const char* name : names) {
      if (const YAML::Node node = root_[name]) {
        const YAML::Node data = node.IsMap() ? node["data"] : node;
        if (!data || !data.IsSequence()) {
          return {number(data ? data : node, name)};
        }
        for (const YAML::Node& item : data) {
          values.push_back(number(item, name));
        }
        break;
      }
    }
    return values;
  }

  [[nodiscard]] std::string word(const char* name) const {
    return root_[name] && root_[name].IsScalar() ? lower_case(root_[name].Scalar()) : "";
  }

 private:
  [[nodiscard]] double number(const YAML::Node& node, const char* name) const {
    double value = 0;
    if (!YAML::convert<double>::decode(node, value) || !std::isfinite(value)) {
      throw InputError(fmt::format("{}:{}: {} must hold finite numbers, not {}", name_, node.Mark().line + 1, name,
                                   in_quotes(node.Scalar())));
    }
    return value;
  }

  std::string name_;
  YAML::Node root_;
};

Size read_size(const LensFile& file, Size fallback) {
  std::vector<double> size = file.numbers({"resolution", "image_size"});
  if (size.empty()) {
    size = file.numbers({"image_width", "width"});
    std::ranges::copy(file.numbers({"image_height", "height"}), std::back_inserter(size));
  }
  if (size.empty() && fallback.width > 0) {
    return fallback;
  }
  const auto fits = [](double side) { return side >= frame_side.low && side <= frame_side.high; };
  if (size.size() != 2 || !std::ranges::all_of(size, fits)) {
    file.refuse("has no usable image_width and image_height or resolution; give lens.size in the rig");
  }
  return {static_cast<int>(size[0]), static_cast<int>(size[1])};
}

std::optional<Lens::Model> named_model(const LensFile& file) {
  const std::string name = file.word("distortion_model");
  if (name == "equidistant" || name == "fisheye" || file.word("fisheye_model") == "1") {
    return Lens::Model::fisheye;
  }
  if (name == "plumb_bob" || name == "rational_polynomial" || file.word("fisheye_model") == "0") {
    return Lens::Model::pinhole;
  }
  if (!name.empty()) {
    file.refuse(
        fmt::format("distortion_model {} must be plumb_bob, rational_polynomial or equidistant", in_quotes(name)));
  }
  return std::nullopt;
}

}  // namespace

void read_lens_file(const std::filesystem::path& path, bool model_given, Lens& lens) {
  const LensFile file(path);
  const std::vector<double> matrix = file.numbers({"camera_matrix", "cameraMatrix", "K", "k"});
  if (matrix.size() != 9 || matrix[0] <= 0 || matrix[4] <= 0 || matrix[8] != 1) {
    const bool mirrors = !matrix.empty() && matrix[0] < 0;
    file.refuse(fmt::format("camera_matrix must have 9 numbers, with positive focal lengths and a last one of 1{}",
                            mirrors ? "; for a camera that mirrors its picture, set source.mirror = true" : ""));
  }
  lens.size = read_size(file, lens.size);
  lens.scale = {matrix[0], matrix[1], 0, matrix[4]};
  lens.cx = matrix[2];
  lens.cy = matrix[5];

  std::vector<double> terms = file.numbers({"distortion_coefficients", "dist_coeffs", "distCoeffs", "D", "d"});
  // OpenCV's fisheye calibration gives four terms, and its ordinary one five or more.
  const Lens::Model implied = named_model(file).value_or(model_given         ? lens.model
                                                         : terms.size() == 4 ? Lens::Model::fisheye
                                                                             : Lens::Model::pinhole);
  if ((model_given && implied != lens.model) || (implied != Lens::Model::fisheye && implied != Lens::Model::pinhole)) {
    file.refuse("does not hold the model that lens.model names");
  }
  lens.model = implied;
  const std::size_t most = implied == Lens::Model::fisheye ? 4 : 8;
  while (terms.size() > most && terms.back() == 0) {
    terms.pop_back();
  }
  if (terms.size() > most) {
    file.refuse(fmt::format("has {} distortion coefficients; this model takes at most {}", terms.size(), most));
  }
  (implied == Lens::Model::fisheye ? lens.k : lens.distortion) = std::move(terms);
}

}  // namespace chorus
