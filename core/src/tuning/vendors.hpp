#pragma once

#include <functional>

#include <nlohmann/json.hpp>

#include "core/internal/tuning/writer.hpp"

namespace chorus {

// What the importers of other makers' tuning files share. All throw `InputError`.

using VendorJson = nlohmann::json;
using Numbers = std::vector<double>;

/// Runs `read`. If that throws, as for a missing key or a wrong type, the message gains the part's `name`.
void in_part(const std::string& name, const std::function<void()>& read);

/// A list of numbers that must have one of these lengths, or any if none is given.
[[nodiscard]] Numbers numbers_of(const VendorJson& list, std::initializer_list<std::size_t> lengths = {});
[[nodiscard]] Matrix3 matrix_of(const VendorJson& list);
[[nodiscard]] std::vector<Numbers> in_rows(const Numbers& values, std::size_t columns);

/// Sets `tuning.gamma` from pairs of input and output. Inputs that do not rise are dropped, and outputs never fall.
void set_gamma(TuningWriter& writer, const std::vector<Numbers>& points, double full_scale);
/// Sets `ae.route`. A time or gain that is below the one before it is raised to that.
void set_route(TuningWriter& writer, const Numbers& times, double microseconds_per_unit, const Numbers& gains);

void import_raspberry_pi(const VendorJson& file, TuningWriter& writer);
void import_rockchip(const VendorJson& file, TuningWriter& writer);

}  // namespace chorus
