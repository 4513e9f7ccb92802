#include "hw/src/files/name_stamps.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <functional>
#include <string_view>

#include "core/internal/base/median.hpp"

namespace chorus {
namespace {

constexpr std::string_view decimal_digits = "0123456789";
constexpr std::int64_t nanoseconds_per_second = 1'000'000'000;

std::string_view leading_digits(std::string_view text) {
  return text.substr(0, text.find_first_not_of(decimal_digits));
}

std::optional<std::int64_t> whole_number(std::string_view digits) {
  std::int64_t number = 0;
  const bool read = std::from_chars(digits.data(), digits.data() + digits.size(), number).ec == std::errc();
  return read ? std::optional(number) : std::nullopt;
}

/// The digits after a decimal point, in nanoseconds.
std::int64_t fraction_of_second(std::string_view digits) {
  constexpr std::size_t places = 9;
  std::string padded(digits);
  padded.resize(places, '0');
  return whole_number(padded).value_or(0);
}

std::optional<std::int64_t> nanoseconds_of(std::optional<std::int64_t> seconds, std::string_view fraction) {
  if (!seconds || *seconds >= INT64_MAX / nanoseconds_per_second) {
    return std::nullopt;
  }
  return *seconds * nanoseconds_per_second + fraction_of_second(fraction);
}

/// The runs of digits in a name, the last first.
std::vector<std::string_view> digit_runs(std::string_view name) {
  std::vector<std::string_view> runs;
  for (std::size_t at = name.find_first_of(decimal_digits); at != std::string_view::npos;) {
    runs.push_back(leading_digits(name.substr(at)));
    at = name.find_first_of(decimal_digits, at + runs.back().size());
  }
  std::ranges::reverse(runs);
  return runs;
}

/// Year, month, day, hour, minute and second, each after at most one separator, and perhaps a fraction of a second.
std::optional<std::int64_t> date_at_start(std::string_view text) {
  constexpr std::string_view separators = "-_.:T ";
  std::array<int, 6> fields{};
  for (int& field : fields) {
    const std::size_t width = &field == fields.data() ? 4 : 2;
    text.remove_prefix(!text.empty() && separators.find(text.front()) != std::string_view::npos ? 1 : 0);
    if (leading_digits(text).size() < width) {
      return std::nullopt;
    }
    field = static_cast<int>(whole_number(text.substr(0, width)).value_or(0));
    text.remove_prefix(width);
  }
  const auto [year, month, day, hour, minute, second] = fields;
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (year < 1970 || year > 2099 || !date.ok() || hour > 23 || minute > 59 || second > 60) {
    return std::nullopt;
  }
  const bool has_point = text.starts_with('.') || text.starts_with(',');
  const bool has_separator = has_point || text.starts_with('_') || text.starts_with('-');
  const std::string_view fraction = leading_digits(text.substr(has_separator ? 1 : 0));
  // Without a point, anything but milli-, micro- or nanoseconds is a counter.
  if (!has_point && fraction.size() % 3 != 0) {
    return std::nullopt;
  }
  const std::chrono::seconds since_1970 = std::chrono::sys_days(date).time_since_epoch() + std::chrono::hours(hour) +
                                          std::chrono::minutes(minute) + std::chrono::seconds(second);
  return nanoseconds_of(since_1970.count(), fraction);
}

std::optional<std::int64_t> last_date_in(std::string_view name) {
  for (const std::string_view run : digit_runs(name)) {
    if (const auto date = date_at_start(name.substr(static_cast<std::size_t>(run.data() - name.data())))) {
      return date;
    }
  }
  return std::nullopt;
}

/// Seconds with a fraction, if that run of digits, counted from the last, follows a decimal point.
std::optional<std::int64_t> decimal_in(std::string_view name, std::size_t run) {
  const std::vector<std::string_view> runs = digit_runs(name);
  if (run + 1 >= runs.size() || runs[run + 1].end() + 1 != runs[run].begin() || *runs[run + 1].end() != '.') {
    return std::nullopt;
  }
  return nanoseconds_of(whole_number(runs[run + 1]), runs[run]);
}

std::optional<std::int64_t> whole_number_in(std::string_view name, std::size_t run) {
  const std::vector<std::string_view> runs = digit_runs(name);
  return run < runs.size() ? whole_number(runs[run]) : std::nullopt;
}

template <typename Read>
std::optional<NameStamps> distinct_stamps(std::span<const std::string> names, bool nanoseconds, const Read& read) {
  NameStamps stamps{nanoseconds};
  for (const std::string& name : names) {
    const std::optional<std::int64_t> value = read(name);
    if (!value) {
      return std::nullopt;
    }
    stamps.values.push_back(*value);
  }
  std::vector<std::int64_t> sorted = stamps.values;
  std::ranges::sort(sorted);
  return std::ranges::adjacent_find(sorted) == sorted.end() ? std::optional(std::move(stamps)) : std::nullopt;
}

/// Whether some follow each other within a millisecond. What looks like a fraction is then a counter, as in
/// `cam1.0007`.
bool too_close_for_times(std::vector<std::int64_t> nanoseconds) {
  std::ranges::sort(nanoseconds);
  const auto too_close = [](std::int64_t a, std::int64_t b) { return b - a <= nanoseconds_per_second / 1000; };
  return std::ranges::adjacent_find(nanoseconds, too_close) != nanoseconds.end();
}

// Milliseconds are as small as frame numbers, so it takes several steps of a steady size to tell them apart.
bool seem_milliseconds(std::span<const std::int64_t> steps, std::int64_t usual, Seconds camera_period) {
  constexpr std::ptrdiff_t least_steady_steps = 3;
  constexpr double most_periods = 16;
  const auto is_steady = [&](std::int64_t step) { return std::abs(step - usual) <= usual / 8; };
  // Exactly even steps may also be every tenth frame. They count as times only where that can cost no frame.
  const bool even = std::ranges::all_of(steps, [&](std::int64_t step) { return step % usual == 0; });
  const double periods = Seconds{static_cast<double>(usual) / 1000} / camera_period;
  return std::ranges::count_if(steps, is_steady) >= std::max(least_steady_steps, std::ssize(steps) / 2) &&
         std::ranges::min(steps) > 1 && periods <= most_periods && periods >= (even ? 0.98 : 0.25);
}

}  // namespace

std::optional<NameStamps> find_stamps(std::span<const std::string> names) {
  const auto times_or_counter = [&](std::optional<NameStamps> times, std::size_t run) {
    auto numbers = distinct_stamps(names, false, [run](std::string_view name) { return whole_number_in(name, run); });
    return times && !(numbers && too_close_for_times(times->values)) ? times : numbers;
  };
  if (auto dates = distinct_stamps(names, true, last_date_in)) {
    return times_or_counter(std::move(dates), 0);
  }
  const std::size_t runs = names.empty() ? 0 : digit_runs(names.front()).size();
  for (std::size_t run = 0; run < runs; ++run) {
    const auto decimal = [run](std::string_view name) { return decimal_in(name, run); };
    if (auto stamps = times_or_counter(distinct_stamps(names, true, decimal), run)) {
      return stamps;
    }
  }
  return std::nullopt;
}

std::optional<Duration> guess_time_unit(std::span<const std::int64_t> numbers, Seconds camera_period) {
  using namespace std::chrono_literals;
  constexpr std::array<Duration, 4> units{1s, 1ms, 1us, 1ns};
  const auto in_seconds = [](std::int64_t count, Duration unit) { return Seconds{unit} * static_cast<double>(count); };
  for (const Duration unit : units) {
    // Since 1970, and between the years 2001 and 2096.
    if (const Seconds time = in_seconds(numbers.front(), unit); time >= Seconds{1e9} && time < Seconds{4e9}) {
      return unit;
    }
  }

  // A clock that began at a boot shows only in the steps.
  std::vector<std::int64_t> steps;
  std::ranges::transform(numbers.subspan(1), numbers, std::back_inserter(steps), std::minus());
  if (steps.empty()) {
    return std::nullopt;
  }
  const std::int64_t usual = median(steps);
  for (const Duration unit : {units[2], units[3]}) {
    if (const Seconds step = in_seconds(usual, unit); step >= 2ms && step < 2s) {
      return unit;
    }
  }
  return seem_milliseconds(steps, usual, camera_period) ? std::optional<Duration>(1ms) : std::nullopt;
}

}  // namespace chorus
