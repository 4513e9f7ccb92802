#include "core/src/calibration/numpy.hpp"

#include <charconv>
#include <cmath>

#include <fmt/format.h>
#include <minizip/unzip.h>

#include "core/internal/base/bytes.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/calibration/foreign_table.hpp"
#include "core/src/calibration/opencv_names.hpp"

namespace chorus {
namespace {

/// No calibration needs a larger array. Those of its views, which may be larger, are not looked into.
constexpr std::size_t most_array_bytes = 16 << 10;
constexpr std::size_t most_array_values = 64;

/// What follows a key in the header, which is the text of a Python dict.
std::string_view after_key(std::string_view header, std::string_view key) {
  const std::size_t at = header.find(key);
  const std::size_t value = at == std::string_view::npos ? at : header.find_first_not_of("'\": (", at + key.size());
  if (value == std::string_view::npos) {
    throw InputError(fmt::format("has no {} in its header", key));
  }
  return header.substr(value);
}

std::vector<std::size_t> shape_of(std::string_view header) {
  std::string_view rest = after_key(header, "shape");
  std::vector<std::size_t> shape;
  for (std::size_t side = 0; std::from_chars(rest.data(), rest.data() + rest.size(), side).ec == std::errc();) {
    shape.push_back(side);
    rest.remove_prefix(std::min(rest.size(), rest.find_first_not_of(", ", rest.find_first_of(",)"))));
  }
  return shape;
}

/// `type` is NumPy's, such as `<f8`.
double element_at(std::string_view data, std::string_view type, std::size_t index) {
  const auto size = static_cast<std::size_t>(type[2] - '0');
  std::string bytes(data.substr(std::min(data.size(), index * size), size));
  if (type[0] == '>') {
    std::ranges::reverse(bytes);
  }
  if (type[1] == 'f') {
    return size == 4 ? number_at<float>(bytes, 0) : number_at<double>(bytes, 0);
  }
  const bool negative = type[1] == 'i' && number_at<std::int8_t>(bytes, size - 1) < 0;
  bytes.append(8 - size, negative ? '\xFF' : '\0');
  return static_cast<double>(number_at<std::int64_t>(bytes, 0));
}

// A string is of four-byte letters. Only one that names a model matters, so the low bytes do.
std::string numpy_text(std::string_view data) {
  std::string text(data.substr(0, most_array_values * 4));
  std::erase(text, '\0');
  return text;
}

/// What cannot be used becomes text that says why, so that it is refused only if it is asked for.
SettingValue parse_npy(std::string_view bytes) {
  const bool short_header = number_at<std::uint8_t>(bytes, 6) == 1;
  const std::size_t header_start = short_header ? 10 : 12;
  const std::size_t header_size =
      short_header ? number_at<std::uint16_t>(bytes, 8) : number_at<std::uint32_t>(bytes, 8);
  const std::string_view header = bytes.substr(header_start, header_size);
  const std::string_view data = bytes.substr(header_start + header.size());
  std::string_view type = after_key(header, "descr");
  type = type.substr(0, type.find_first_of("'\""));
  if (type.size() > 1 && (type[1] == 'U' || type[1] == 'S')) {
    return SettingValue::of(numpy_text(data));
  }
  const std::array<std::string_view, 11> readable{"f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1"};
  if (type.empty() || std::ranges::count(readable, type.substr(1)) == 0) {
    const char* why = type.ends_with('O') ? "a pickle, which is never loaded" : "of a type other than float or int";
    return SettingValue::of(std::vector{std::string(why)});
  }
  std::vector<std::size_t> shape = shape_of(header);
  const bool scalar = shape.empty();
  std::erase(shape, 1);
  std::size_t count = 1;
  for (const std::size_t side : shape) {
    count = std::min(most_array_values, count * std::min(most_array_values, side));
  }
  const bool by_columns = after_key(header, "fortran_order").starts_with("True") && shape.size() == 2;
  SettingValue array{.kind = SettingValue::Kind::array};
  for (std::size_t i = 0; i < count; ++i) {
    const bool reordered = by_columns && count < most_array_values;
    const double value = element_at(data, type, reordered ? i % shape[1] * shape[0] + i / shape[1] : i);
    array.items.push_back(std::isfinite(value) ? SettingValue::of(value) : SettingValue::of(fmt::format("{}", value)));
    array.items.back().text = fmt::format("{}", value);
  }
  return scalar ? array.items.front() : array;
}

void add_array(SettingValue& table, const std::string& name, std::string_view bytes,
               const std::filesystem::path& path) {
  try {
    if (!is_npy(bytes)) {
      throw InputError("is no NumPy array");
    }
    SettingValue array = parse_npy(bytes);
    array.source = std::make_shared<const SettingsSource>(SettingsSource{path.string(), path.parent_path()});
    std::ranges::for_each(array.items, [&](SettingValue& item) { item.source = array.source; });
    table.source = table.source ? table.source : array.source;
    table.set(name, std::move(array));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {} {}", printable(path.string()), printable(name), error.what()));
  }
}

std::filesystem::path distortion_beside(const std::filesystem::path& path) {
  const std::string stem = plain_key(path.stem().string());
  std::set<std::string> wanted;
  for (const std::string& matrix : camera_matrix_names) {
    for (std::size_t at = stem.find(matrix); at != std::string::npos; at = stem.find(matrix, at + 1)) {
      for (const std::string& distortion : distortion_names) {
        wanted.insert(std::string(stem).replace(at, matrix.size(), distortion));
      }
    }
  }
  std::set<std::filesystem::path> found;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(path.parent_path() / ".", ignored)) {
    if (lower_case(entry.path().extension().string()) == ".npy" &&
        wanted.contains(plain_key(entry.path().stem().string()))) {
      found.insert(path.parent_path() / entry.path().filename());
    }
  }
  if (found.size() > 1) {
    throw InputError(fmt::format("{}: has several files of distortion coefficients beside it; name one as {}",
                                 printable(path.string()), "lens.distortion_file"));
  }
  return found.empty() ? std::filesystem::path() : *found.begin();
}

}  // namespace

bool is_npy(std::string_view bytes) { return bytes.starts_with("\x93NUMPY"); }
bool is_npz(std::string_view bytes) { return bytes.starts_with("PK\3\4"); }

SettingValue read_npz(const std::filesystem::path& path) {
  constexpr std::size_t most_arrays = 256;
  const std::unique_ptr<void, decltype(&unzClose)> zip(unzOpen64(path.c_str()), unzClose);
  const auto require = [&](bool sound) {
    if (!sound) {
      throw InputError(printable(path.string()) + ": is a damaged .npz archive");
    }
  };
  require(zip != nullptr);
  SettingValue table;
  std::size_t arrays = 0;
  for (int step = unzGoToFirstFile(zip.get()); step != UNZ_END_OF_LIST_OF_FILE; step = unzGoToNextFile(zip.get())) {
    std::array<char, 256> name{};
    require(step == UNZ_OK && ++arrays <= most_arrays &&
            unzGetCurrentFileInfo64(zip.get(), nullptr, name.data(), name.size() - 1, nullptr, 0, nullptr, 0) ==
                UNZ_OK &&
            unzOpenCurrentFile(zip.get()) == UNZ_OK);
    std::string bytes(most_array_bytes, '\0');
    const int size = unzReadCurrentFile(zip.get(), bytes.data(), bytes.size());
    require(unzCloseCurrentFile(zip.get()) == UNZ_OK && size >= 0);
    bytes.resize(size);
    add_array(table, std::filesystem::path(name.data()).stem().string(), bytes, path);
  }
  // `numpy.savez(file, K, D)` numbers its arrays.
  if (SettingValue* first = table.find("arr_0"), *second = table.find("arr_1");
      first != nullptr && second != nullptr && first->items.size() == 9) {
    first->key = "K";
    second->key = "D";
  }
  return table;
}

SettingValue read_npy_pair(const std::filesystem::path& path, std::filesystem::path distortion_path) {
  SettingValue table;
  add_array(table, "K", read_file(path, largest_text_file), path);
  distortion_path = distortion_path.empty() ? distortion_beside(path) : distortion_path;
  if (!distortion_path.empty()) {
    add_array(table, "D", read_file(distortion_path, largest_text_file), distortion_path);
  }
  return table;
}

}  // namespace chorus
