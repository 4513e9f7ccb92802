#include <set>

#include <fmt/format.h>

#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/calibration/foreign_table.hpp"
#include "core/internal/settings/foreign_document.hpp"
#include "core/internal/settings/toml.hpp"
#include "hw/internal/mat.hpp"
#include "hw/src/mat/tag_family.hpp"

namespace chorus {
namespace {

constexpr Range tag_size{0.005, 100};
constexpr Range tag_ids{0, 65535};
constexpr Range tag_place{-1e4, 1e4};

// A grid is read like a page that lies with its top forward: ids rise to the right, and then towards the back.
void read_tag_grid(Section& section, std::vector<GroundTag>& tags) {
  constexpr Range tags_in_a_line{1, 100};
  int columns = 0;
  int rows = 0;
  int id = tags.empty() ? 0 : tags.back().id + 1;
  double size = 0;
  std::optional<double> pitch;
  double yaw_deg = 0;
  std::vector<double> centre{0, 0};
  section.integer({"columns", "Tags from left to right.", true}, columns, tags_in_a_line);
  section.integer({"rows", "Tags from front to back.", true}, rows, tags_in_a_line);
  section.number({"size", "The side of a tag's square, in metres.", true}, size, tag_size);
  section.number({"pitch", "From one tag's centre to the next one's.", rows * columns > 1}, pitch, tag_size);
  section.integer({"first_id", "By default the ids go on from the grid before."}, id, tag_ids);
  section.numbers({"centre", "The x and y of the grid's middle."}, centre, {2, 2}, tag_place);
  section.number({"yaw_deg", "Turns the grid to the left."}, yaw_deg, {-360, 360});
  if (pitch && *pitch <= size) {
    section.refuse("pitch", "is from centre to centre, and so must be more than size");
  }
  const Vector3 right{std::sin(radians(yaw_deg)), -std::cos(radians(yaw_deg)), 0};
  for (int index = 0; index < rows * columns && section.sound(); ++index) {
    GroundTag tag{id + index, size, {centre[0], centre[1], 0}, right};
    const int row = index / columns;
    const Vector3 steps = right * (index % columns - (columns - 1) / 2.0) + tag.up() * ((rows - 1) / 2.0 - row);
    tag.centre = tag.centre + steps * pitch.value_or(0);
    tags.push_back(tag);
  }
}

TagLayout read_tag_grids(const SettingValue& file) {
  constexpr std::size_t most_grids = 1000;
  TagLayout layout;
  read_settings(file, [&](Section& top) {
    read_version(top, 1);
    top.text({"family", "AprilTag's name for the family."}, layout.family);
    top.tables({"grid", "Tags in rows and columns.", true}, most_grids,
               [&](Section& section) { read_tag_grid(section, layout.tags); });
  });
  return layout;
}

/// Nothing for a tag that is not face up on the ground.
std::optional<GroundTag> read_bundle_tag(ForeignTable table) {
  constexpr double level_within = 0.02;
  const double id = table.number("id");
  const double size = table.number("size");
  const Vector3 centre{table.number("x", 0), table.number("y", 0), table.number("z", 0)};
  if (id < tag_ids.low || id > tag_ids.high || id != std::floor(id) || size < tag_size.low || size > tag_size.high ||
      length(centre) > tag_place.high) {
    table.refuse(fmt::format("a tag needs a whole id from 0, a size between {} and {} m, and a place within {} m",
                             tag_size.low, tag_size.high, tag_place.high));
  }
  const Matrix3 axes = rotation_of_quaternion(table, table.number("qw", 1),
                                              {table.number("qx", 0), table.number("qy", 0), table.number("qz", 0)});
  if (std::abs(centre.z) > level_within || axes[2][2] < std::cos(level_within)) {
    return std::nullopt;
  }
  return GroundTag{static_cast<int>(id), size, {centre.x, centre.y, 0}, {axes[0][0], axes[1][0], 0}};
}

// ROS 2 nests its parameters under the node's name.
const SettingValue* find_nested(const SettingValue& value, std::string_view key) {
  const SettingValue* found = value.find(key);
  for (auto item = value.items.begin(); found == nullptr && item != value.items.end(); ++item) {
    found = find_nested(*item, key);
  }
  return found;
}

/// The one of that name, or else the one with the most tags.
const SettingValue& choose_bundle(const SettingValue& file, const std::string& name, std::vector<std::string>& notes) {
  const auto tags_in = [](const SettingValue& bundle) {
    return bundle.find("layout") != nullptr ? bundle.find("layout")->items.size() : 0;
  };
  const SettingValue* bundles = find_nested(file, "tag_bundles");
  if (bundles == nullptr || std::ranges::none_of(bundles->items, tags_in)) {
    throw InputError(fmt::format(
        "{}: has no tag_bundles with a layout, as apriltag_ros lists them; standalone tags have no place, and grids "
        "belong in a .toml file",
        printable(file.source->label)));
  }
  std::vector<std::string> names;
  for (const SettingValue& bundle : bundles->items) {
    if (names.emplace_back(bundle.text_of("name")) == name && !name.empty() && tags_in(bundle) > 0) {
      return bundle;
    }
  }
  if (!name.empty()) {
    throw InputError(
        fmt::format("{}: has no bundle {}{}", bundles->place(), in_quotes(name), did_you_mean(name, names)));
  }
  const SettingValue& largest = *std::ranges::max_element(bundles->items, {}, tags_in);
  if (names.size() > 1) {
    notes.push_back(fmt::format("{}: of {} bundles, the largest is taken: {}; --bundle names another", largest.place(),
                                names.size(), in_quotes(largest.text_of("name"))));
  }
  return largest;
}

TagLayout read_tag_bundle(const SettingValue& file, const std::string& name) {
  TagLayout layout;
  if (const SettingValue* family = find_nested(file, "tag_family")) {
    layout.family = family->text;
  }
  const SettingValue& listed = *choose_bundle(file, name, layout.notes).find("layout");
  for (const SettingValue& item : listed.items) {
    if (const std::optional<GroundTag> tag = read_bundle_tag(ForeignTable(item))) {
      layout.tags.push_back(*tag);
    }
  }
  if (const std::size_t left_out = listed.items.size() - layout.tags.size(); left_out > 0) {
    layout.notes.push_back(
        fmt::format("{}: {} of the tags do not lie face up at z = 0, and are left out", listed.place(), left_out));
  }
  return layout;
}

}  // namespace

std::array<Vector3, 2> TagLayout::bounds(double growth) const {
  std::array box{tags.front().centre, tags.front().centre};
  for (const GroundTag& tag : tags) {
    for (const Vector3 corner :
         {tag.at(-growth, -growth), tag.at(growth, -growth), tag.at(growth, growth), tag.at(-growth, growth)}) {
      box = {least(box[0], corner), most(box[1], corner)};
    }
  }
  return box;
}

TagLayout read_tag_layout(const std::filesystem::path& path, const std::string& bundle, const std::string& family) {
  const auto refusal = [&](const std::string& rule) {
    return InputError(fmt::format("{}: {}", printable(path.string()), rule));
  };
  const bool is_toml = lower_case(path.extension().string()) == ".toml";
  if (is_toml && !bundle.empty()) {
    throw refusal("holds grids, so --bundle has nothing to choose");
  }
  TagLayout layout = is_toml ? read_tag_grids(read_toml(path))
                             : read_tag_bundle(parse_foreign_document(read_text(path), path), bundle);
  if (layout.tags.empty()) {
    throw refusal("has no tag that lies face up on the ground, at z = 0");
  }
  layout.family = family.empty() ? layout.family : family;
  int ids = 0;
  try {
    ids = TagFamily(layout.family).ids();
  } catch (const InputError& error) {
    throw refusal(error.what());
  }
  std::set<int> seen;
  for (const GroundTag& tag : layout.tags) {
    if (tag.id >= ids) {
      throw refusal(fmt::format("has a tag {}, and the ids of {} end at {}", tag.id, layout.family, ids - 1));
    }
    if (!seen.insert(tag.id).second) {
      throw refusal(fmt::format("has the tag {} twice", tag.id));
    }
  }
  return layout;
}

}  // namespace chorus
