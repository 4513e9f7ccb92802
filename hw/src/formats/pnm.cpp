#include <charconv>

#include <fmt/core.h>

#include "hw/src/formats/big_endian.hpp"
#include "hw/src/formats/stored_picture.hpp"

// Netpbm's PGM and PPM: P2 and P3 hold their samples as text, P5 and P6 as bytes.
namespace chorus {
namespace {

constexpr std::string_view pnm_blanks = " \t\r\n\v\f";

class PnmText {
 public:
  PnmText(std::string_view text, const char* kind) : rest(text), kind_(kind) {}

  [[noreturn]] void refuse(std::string_view why) const { throw InputError(fmt::format("is a {} {}", kind_, why)); }

  void skip_comment() {
    if (rest.starts_with('#')) {
      rest.remove_prefix(std::min(rest.find_first_of("\r\n"), rest.size()));
    }
  }

  void skip_blanks() {
    for (skip_comment(); !rest.empty() && pnm_blanks.find(rest.front()) != std::string_view::npos; skip_comment()) {
      rest.remove_prefix(1);
    }
  }

  std::uint32_t number() {
    skip_blanks();
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
    if (error != std::errc()) {
      refuse(rest.empty() ? "that is cut short" : "with something else where a number belongs");
    }
    rest.remove_prefix(static_cast<std::size_t>(end - rest.data()));
    return value;
  }

  /// One blank ends the header. A writer on Windows may have made two of it, which shows in the length.
  void skip_to_bytes(std::size_t length) {
    skip_comment();
    if (!rest.empty() && pnm_blanks.find(rest.front()) == std::string_view::npos) {
      refuse("with something else where a number belongs");
    }
    const std::size_t blanks = rest.starts_with("\r\n") && rest.size() >= length + 2 ? 2 : 1;
    rest.remove_prefix(std::min(blanks, rest.size()));
  }

  std::string_view rest;

 private:
  const char* kind_;
};

template <typename Sample>
void read_pnm_samples(PnmText& file, bool as_text, const PictureHeader& header, SampleRows rows) {
  const std::size_t count = header.row_samples();
  for (int y = 0; y < header.size.height; ++y) {
    auto* row = reinterpret_cast<Sample*>(rows.row(y));
    std::uint32_t highest = 0;
    if (as_text) {
      for (std::size_t i = 0; i < count; ++i) {
        const std::uint32_t sample = file.number();
        highest = std::max(highest, sample);
        row[i] = static_cast<Sample>(sample);
      }
    } else {
      std::memcpy(row, file.rest.data(), header.row_bytes());
      file.rest.remove_prefix(header.row_bytes());
      for (std::size_t i = 0; i < count; ++i) {
        row[i] = sizeof(Sample) == 2 ? static_cast<Sample>(__builtin_bswap16(row[i])) : row[i];
        highest = std::max<std::uint32_t>(highest, row[i]);
      }
    }
    if (highest > static_cast<std::uint32_t>(header.maximum)) {
      file.refuse(fmt::format("with a sample of {}, though its maxval is {}", highest, header.maximum));
    }
  }
}

}  // namespace

bool is_pnm(std::string_view bytes) {
  if (bytes.size() < 4 || bytes[0] != 'P' || std::string_view("2356").find(bytes[1]) == std::string_view::npos) {
    return false;
  }
  const std::size_t next = bytes.find_first_not_of(pnm_blanks, 2);
  return next != std::string_view::npos &&
         (bytes[next] == '#' || (next > 2 && bytes[next] >= '0' && bytes[next] <= '9'));
}

PictureHeader decode_pnm(std::string_view bytes, const SampleTarget& target) {
  const bool grey = bytes[1] == '2' || bytes[1] == '5';
  const bool as_text = bytes[1] == '2' || bytes[1] == '3';
  PnmText file(bytes.substr(2), grey ? "PGM" : "PPM");
  const std::uint32_t width = file.number();
  const std::uint32_t height = file.number();
  const std::uint32_t maxval = file.number();
  if (maxval < 1 || maxval > UINT16_MAX) {
    file.refuse(fmt::format("whose maxval is {}; it must be between 1 and 65535", maxval));
  }
  PictureHeader header{checked_picture_size(width, height), grey ? 1 : 3, static_cast<int>(maxval), grey};
  // As text, each sample takes a blank and a digit at least.
  const std::size_t least_bytes = (as_text ? 2 * header.row_samples() : header.row_bytes()) * height;
  if (!as_text) {
    file.skip_to_bytes(least_bytes);
  }
  if (file.rest.size() < least_bytes) {
    file.refuse(fmt::format("that is cut short: it has {} bytes of pixels where its header asks for {}",
                            file.rest.size(), least_bytes));
  }
  const auto read = header.sample_bytes() == 2 ? read_pnm_samples<std::uint16_t> : read_pnm_samples<std::uint8_t>;
  read(file, as_text, header, target(header));
  file.skip_blanks();
  header.has_more_pictures = is_pnm(file.rest);
  return header;
}

}  // namespace chorus
