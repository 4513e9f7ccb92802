#include "core/internal/geometry/optics_settings.hpp"

#include "core/internal/settings/section_values.hpp"
#include "core/internal/settings/value.hpp"
#include "core/src/geometry/lens_file.hpp"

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

void read_intrinsics(Section& section, Lens& lens) {
  section.size({"size", "The size of the frames that the lens was calibrated on.", true}, lens.size, frame_side);
  std::optional<double> cx;
  std::optional<double> cy;
  section.number({"cx", "The principal point; pixel centres are whole numbers. By default the middle."}, cx,
                 pixel_range);
  section.number({"cy", "The same, downwards."}, cy, pixel_range);
  lens.cx = cx.value_or((lens.size.width - 1) / 2.0);
  lens.cy = cy.value_or((lens.size.height - 1) / 2.0);

  const bool has_focal_length = lens.model == Lens::Model::fisheye || lens.model == Lens::Model::pinhole;
  section.when(has_focal_length, "fisheye, pinhole", [&](Section& s) {
    read_focal_length(s, {"fx", "The focal length in pixels.", true}, lens.scale[0], "source.mirror = true");
    read_focal_length(s, {"fy", "The same, downwards.", true}, lens.scale[3],
                      "source.mirror = true and source.rotate = 180");
  });
  section.when(lens.model != Lens::Model::pinhole, "all but pinhole", [&](Section& s) {
    s.numbers({"k", "The model's coefficients; optional for a fisheye.", !has_focal_length}, lens.k,
              {has_focal_length ? 0. : 1., 32}, coefficient);
  });
  section.when(lens.model == Lens::Model::pinhole, "pinhole", [&](Section& s) {
    s.numbers({"distortion", "OpenCV's k1, k2, p1, p2, k3, k4, k5, k6."}, lens.distortion, {0, 8}, coefficient);
  });
  section.when(lens.model == Lens::Model::polynomial, "polynomial", [&](Section& s) {
    s.number({"aspect", "The vertical scale."}, lens.scale[3], {0.1, 10});
  });
  section.when(lens.model == Lens::Model::ocam, "ocam", [&](Section& s) {
    std::vector<double> affine{1, 0, 0};
    s.numbers({"affine", "Scaramuzza's c, d and e."}, affine, {3, 3}, {-10, 10});
    lens.scale = {affine[0], affine[1], affine[2], 1};
  });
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

void read_lens(Section& section, Lens& lens) {
  const bool from_file = section.has("file");
  std::filesystem::path file;
  section.path({"file", "An OpenCV FileStorage or ROS camera_info YAML file, in place of the numbers below."}, file);
  const bool has_model = section.choice(
      {"model", "How rays become pixels. A `file` implies it, unless it has just four coefficients for a pinhole."},
      lens.model,
      {{"fisheye", Lens::Model::fisheye},
       {"pinhole", Lens::Model::pinhole},
       {"polynomial", Lens::Model::polynomial},
       {"ocam", Lens::Model::ocam}});
  section.number({"fov_deg", "Rays beyond half this angle from the axis are not matched."}, lens.fov_deg, {1, 360});
  if (from_file) {
    section.size({"size", "Needed only if the file has none."}, lens.size, frame_side);
    if (section.sound()) {
      load_or_refuse(section, "file", [&] { read_lens_file(file, has_model, lens); });
    }
  } else if (has_model || section.describing()) {
    read_intrinsics(section, lens);
  } else {
    if (!section.has("model")) {
      section.refuse("model", "is required: fisheye, pinhole, polynomial or ocam");
    }
    section.skip_rest();
  }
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
