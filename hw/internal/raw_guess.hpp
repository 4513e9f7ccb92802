#pragma once

#include "hw/internal/raw.hpp"

#pragma GCC visibility push(default)
namespace chorus {

// Guesses the layout of raw files without a header: only the true layout gives a smooth picture.

/// The frames of a file without a header; the last may be cut short.
/// Throws `InputError`, naming the likely format, if its length does not fit.
[[nodiscard]] std::vector<StoredFrame> index_headerless(std::string_view bytes, const RawLayout& layout);

/// Throws `InputError`, naming the likely format, if the content contradicts the layout.
void check_content(std::string_view bytes, const RawLayout& layout);

/// Whether words whose alignment is not known are aligned high.
[[nodiscard]] bool looks_aligned_high(std::string_view bytes, const RawLayout& layout);

/// Whether the two pixels that should be green differ far more than the other two.
[[nodiscard]] bool greens_look_misplaced(const Image& frame);

}  // namespace chorus
#pragma GCC visibility pop
