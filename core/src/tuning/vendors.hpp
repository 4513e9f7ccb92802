#pragma once

#include <functional>

#include <nlohmann/json.hpp>

#include "core/internal/tuning/writer.hpp"

namespace chorus {

// What the importers of other makers' tuning files share. All throw `InputError`.

using VendorJson = nlohmann::json;
using Numbers = std::vector<double>;

/// Runs `read`, and names the part of the file if that misses a key or meets a wrong type.
void in_part(const std::string& name, const std::function<void()>& read);

/// A list of numbers that must have one of these lengths, or any if none is given.
[[nodiscard]] Numbers numbers_of(const VendorJson& list, std::initializer_list<std::size_t> lengths = {});
[[nodiscard]] Matrix3 matrix_of(const VendorJson& list);
[[nodiscard]] std::vector<Numbers> in_rows(const Numbers& values, std::size_t columns);

/// Keeps the points that rise.
void set_gamma(TuningWriter& writer, const std::vector<Numbers>& points, double full_scale);
/// Keeps the route from falling.
void set_route(TuningWriter& writer, const Numbers& times, double microseconds_per_unit, const Numbers& gains);

void import_raspberry_pi(const VendorJson& file, TuningWriter& writer);
void import_rockchip(const VendorJson& file, TuningWriter& writer);

}  // namespace chorus
