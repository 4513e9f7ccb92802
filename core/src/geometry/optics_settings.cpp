#include "core/internal/geometry/optics_settings.hpp"

#include "chorus/core/error.hpp"
#include "core/internal/settings/section_values.hpp"
#include "core/internal/settings/value.hpp"
#include "core/src/geometry/lens_models.hpp"

namespace chorus {
namespace {

constexpr Range coefficient{-1e7, 1e7};
constexpr Range focal_length{1e-3, 1e6};
constexpr Range pixel_range{-1e5, 1e5};

// A negative one is how other tools describe a mirrored picture.
void read_focal_length(Section& section, const Key& key, double& value, const std::string& mirroring_keys) {
  const SettingValue* given = values_of(section).find(key.name);
  if (given == nullptr || given->number >= 0) {
    section.number(key, value, focal_length);
  } else if (section.number(key, value, {-focal_length.high, focal_length.high})) {
    section.refuse(key.name, "must be positive; for a camera that mirrors its picture, set " + mirroring_keys);
  }
}

void read_frame_and_centre(Section& section, Lens& lens) {
  section.size({"size", "The size of the frames that the lens was calibrated on. By default the camera's."}, lens.size,
               frame_side);
  if (!section.has("size") && !(section.has("cx") && section.has("cy"))) {
    section.refuse("size", "is required, unless cx and cy are given");
  }
  std::optional<double> cx;
  std::optional<double> cy;
  section.number({"cx", "The principal point; pixel centres are whole numbers. By default the middle."}, cx,
                 pixel_range);
  section.number({"cy", "The same, downwards."}, cy, pixel_range);
  lens.cx = cx.value_or((lens.size.width - 1) / 2.0);
  lens.cy = cy.value_or((lens.size.height - 1) / 2.0);
}

void read_named_parameters(Section& section, Lens& lens) {
  const std::vector<const char*> names = parameter_names(lens.model);
  const auto read = [&](std::string_view models, const Key& key, Range range) {
    const auto place = std::ranges::find(names, key.name);
    section.when(place != names.end(), models, [&](Section& s) {
      if (double value = 0; s.number(key, value, range)) {
        lens.k.resize(names.size());
        lens.k[place - names.begin()] = value;
      }
    });
  };
  read("unified, double_sphere", {"xi", "How far the centre of projection lies behind that of the sphere.", true},
       {-0.999, 100});
  read("extended_unified, double_sphere", {"alpha", "From 0 for a pinhole to 1.", true}, {0, 1});
  read("extended_unified", {"beta", "The shape of the ellipsoid; 1 for a sphere.", true}, {1e-3, 100});
}

void read_intrinsics(Section& section, Lens& lens) {
  using Model = Lens::Model;
  read_frame_and_centre(section, lens);
  const bool focal = has_focal_length(lens.model);
  section.when(focal, "all but polynomial and ocam", [&](Section& s) {
    read_focal_length(s, {"fx", "The focal length in pixels.", true}, lens.scale[0], "source.mirror = true");
    read_focal_length(s, {"fy", "The same, downwards.", true}, lens.scale[3],
                      "source.mirror = true and source.rotate = 180");
    s.number({"skew", "The second entry of the camera matrix, in pixels."}, lens.scale[1], pixel_range);
  });
  section.when(lens.model == Model::fisheye || !focal, "fisheye, polynomial, ocam", [&](Section& s) {
    s.numbers({"k", "The model's coefficients; optional for a fisheye.", !focal}, lens.k, {focal ? 0. : 1., 32},
              coefficient);
  });
  section.when(lens.model == Model::pinhole || lens.model == Model::unified, "pinhole, unified", [&](Section& s) {
    s.numbers({"distortion", "OpenCV's k1, k2, p1, p2, k3, k4, k5, k6."}, lens.distortion, {0, 8}, coefficient);
  });
  read_named_parameters(section, lens);
  section.when(lens.model == Lens::Model::polynomial, "polynomial", [&](Section& s) {
    s.number({"aspect", "The vertical scale."}, lens.scale[3], {0.1, 10});
  });
  section.when(lens.model == Lens::Model::ocam, "ocam", [&](Section& s) {
    std::vector<double> affine{1, 0, 0};
    s.numbers({"affine", "Scaramuzza's c, d and e."}, affine, {3, 3}, {-10, 10});
    lens.scale = {affine[0], affine[1], affine[2], 1};
  });
}

// The file's numbers are in the table already, so its keys are only checked.
void read_file_keys(Section& section) {
  std::filesystem::path path;
  section.path({"file", "Another tool's calibration, which gives the keys below and the `pose` unless the rig does."},
               path);
  const Key camera{"camera",
                   "Which of the file's cameras, by its name or index there. By default the one of this name."};
  const SettingValue* choice = values_of(section).find(camera.name);
  if (int index = 0; choice != nullptr && choice->kind == SettingValue::Kind::number) {
    section.integer(camera, index, {0, 1e6});
  } else {
    std::string name;
    section.text(camera, name);
  }
  section.path({"distortion_file", "The `.npy` file with D, if `file` is one with K. By default it is found by name."},
               path);
  for (const char* key : {"camera", "distortion_file"}) {
    if (section.has(key) && !section.has("file")) {
      section.refuse(key, "needs lens.file");
    }
  }
}

bool is_rotation(const Matrix3& m) {
  constexpr double tolerance = 0.01;
  const Matrix3 product = multiply(m, transposed(m));
  for (std::size_t i = 0; i < 9; ++i) {
    if (std::abs(product[i / 3][i % 3] - identity_matrix[i / 3][i % 3]) > tolerance) {
      return false;
    }
  }
  return determinant(m) > 0;
}

}  // namespace

void read_lens(Section& section, Lens& lens, const std::string& file_mistake) {
  read_file_keys(section);
  if (!file_mistake.empty()) {
    load_or_refuse(section, "file", [&] { throw InputError(file_mistake); });
  }
  const bool has_model = section.choice({"model", "How rays become pixels."}, lens.model, lens_models);
  section.number({"fov_deg", "Rays beyond half this angle from the axis are not matched."}, lens.fov_deg, {1, 360});
  if ((has_model && file_mistake.empty()) || section.describing()) {
    read_intrinsics(section, lens);
    return;
  }
  if (!section.has("model") && !section.has("file")) {
    section.refuse("model",
                   "is required: fisheye, pinhole, polynomial, ocam, unified, extended_unified or double_sphere");
  }
  section.skip_rest();
}

Size likely_frame_size(const Lens& lens) {
  const auto side = [](double centre) {
    return 2 * static_cast<int>(std::clamp(std::round(centre + 0.5), frame_side.low / 2, frame_side.high / 2));
  };
  return lens.size.area() > 0 ? lens.size : Size{side(lens.cx), side(lens.cy)};
}

void read_pose(Section& section, Pose& pose) {
  std::vector<double> numbers{0, 0, 0};
  section.numbers({"position", "Metres: x forward, y left, z up from the ground."}, numbers, {3, 3}, {-1e4, 1e4});
  pose.position = {numbers[0], numbers[1], numbers[2]};

  numbers.clear();
  if (section.numbers({"ypr_deg", "Yaw to the left, then pitch downwards, then roll."}, numbers, {3, 3}, {-360, 360})) {
    pose.rotation = Pose::from_yaw_pitch_roll(numbers[0], numbers[1], numbers[2]);
  }
  if (section.matrix({"rotation", "Camera to vehicle, in place of `ypr_deg`."}, pose.rotation, {-2, 2}) &&
      !is_rotation(pose.rotation)) {
    const std::string rule = "is no rotation: its rows must be at right angles, of length 1 and right-handed";
    const bool mirrors = determinant(pose.rotation) < 0;
    section.refuse("rotation",
                   rule + (mirrors ? "; for a camera that mirrors its picture, set source.mirror = true" : ""));
  }
  Matrix3 homography{};
  if (section.matrix({"ground_to_ray", "Takes a ground point (x, y, 1) to a ray in camera axes, in place of the rest."},
                     homography, {-1e6, 1e6})) {
    pose.ground_to_ray = homography;
    if (determinant(homography) == 0) {
      section.refuse("ground_to_ray", "is singular");
    }
  }
  const auto given = [&](std::string_view name) { return section.has(name) ? 1 : 0; };
  if (given("ypr_deg") + given("rotation") + given("ground_to_ray") != 1) {
    section.refuse("", "needs exactly one of ypr_deg, rotation and ground_to_ray");
  }
}

}  // namespace chorus
