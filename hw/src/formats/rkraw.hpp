#pragma once

#include "hw/internal/raw.hpp"

namespace chorus {

// Rockchip's RK-RAW files. No capture from a device has confirmed these layouts.

[[nodiscard]] bool is_rkraw(std::string_view bytes);

/// The frames of version 1 or 2. `given` stands in where a file has no format block.
/// Throws `InputError` if the first is damaged; later ones say so themselves.
[[nodiscard]] std::vector<StoredFrame> index_rkraw(std::string_view bytes, const RawLayout& given);

/// A Bayer frame as version 2, unpacked. Throws `InputError` for a monochrome one, which the format cannot name.
[[nodiscard]] std::string encode_rkraw(const Image& frame, const Exposure& exposure);

}  // namespace chorus
