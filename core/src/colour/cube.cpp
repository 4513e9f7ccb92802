#include "core/src/colour/cube.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/colour/colour.hpp"

namespace chorus {
namespace {

std::string_view take_word(std::string_view& line) {
  line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t")));
  const std::string_view word = line.substr(0, line.find_first_of(" \t"));
  line.remove_prefix(word.size());
  return word;
}

std::vector<float> numbers_in(std::string_view line, std::size_t count) {
  std::vector<float> numbers;
  for (std::string_view word = take_word(line); !word.empty() && numbers.size() <= count; word = take_word(line)) {
    double value = 0;
    const auto [end, error] = std::from_chars(word.data() + (word[0] == '+' ? 1 : 0), word.data() + word.size(), value);
    if (error != std::errc() || end != word.data() + word.size() || !(std::abs(value) < 1e6)) {
      throw InputError(in_quotes(word.substr(0, 40)) + (word.find(',') != std::string_view::npos
                                                            ? " must have a point in place of a decimal comma"
                                                            : " is neither a finite number nor a known keyword"));
    }
    numbers.push_back(static_cast<float>(value));
  }
  if (numbers.size() != count) {
    throw InputError(fmt::format("must have {} numbers", count));
  }
  return numbers;
}

void read_cube_line(std::string_view line, Cube& cube) {
  const auto colour_in = [](std::string_view text) {
    const std::vector<float> n = numbers_in(text, 3);
    return Rgb{n[0], n[1], n[2]};
  };
  std::string_view rest = line;
  const std::string word = lower_case(take_word(rest));
  if (word == "lut_3d_size") {
    const float side = numbers_in(rest, 1)[0];
    if (side < 2 || side > 129 || side != std::floor(side)) {
      throw InputError("LUT_3D_SIZE must be a whole number between 2 and 129");
    }
    cube.side = static_cast<int>(side);
  } else if (word == "domain_min" || word == "domain_max") {
    (word == "domain_min" ? cube.low : cube.high) = colour_in(rest);
  } else if (word == "lut_3d_input_range") {
    const std::vector<float> range = numbers_in(rest, 2);
    cube.low = Rgb::all(range[0]);
    cube.high = Rgb::all(range[1]);
  } else if (word == "lut_1d_size") {
    throw InputError("is a 1D table; give that as tuning.gamma");
  } else if (!word.empty() && word != "title") {
    cube.entries.push_back(colour_in(line));
  }
}

}  // namespace

Rgb Cube::at(Rgb colour) const {
  const Rgb place = (colour - low) / (high - low) * static_cast<float>(side - 1);
  std::array<std::pair<float, int>, 3> axes;
  int index = 0;
  for (int axis = 0, stride = 1; axis < 3; ++axis, stride *= side) {
    const float at = std::clamp(place[axis], 0.F, static_cast<float>(side - 1));
    const int cell = std::min(static_cast<int>(at), side - 2);
    axes[axis] = {at - static_cast<float>(cell), stride};
    index += cell * stride;
  }
  // Sorted by falling share, the axes lead through the tetrahedron that holds the colour.
  for (const int i : {0, 1, 0}) {
    if (axes[i].first < axes[i + 1].first) {
      std::swap(axes[i], axes[i + 1]);
    }
  }
  Rgb result = entries[index];
  for (const auto& [share, stride] : axes) {
    result += (entries[index + stride] - entries[index]) * share;
    index += stride;
  }
  return result;
}

Cube parse_cube(std::string_view text) {
  Cube cube;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    try {
      read_cube_line(line.substr(0, line.find('#')), cube);
    } catch (const InputError& error) {
      throw InputError(fmt::format("line {}: {}", number, error.what()));
    }
  }
  if (cube.side == 0 || std::ssize(cube.entries) != cube.side * cube.side * cube.side) {
    throw InputError(fmt::format("has {} entries, and must have LUT_3D_SIZE³", cube.entries.size()));
  }
  if (darkest(cube.high - cube.low) < 1e-6F) {
    throw InputError("must have DOMAIN_MAX above DOMAIN_MIN");
  }
  return cube;
}

}  // namespace chorus
