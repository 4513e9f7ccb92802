#pragma once
#ifdef CHORUS_WITH_PISP

#include <cstdint>
#include <span>

#include <pisp_be_config.h>

namespace chorus::test {

/// What the PiSP back end makes of one job, by its header and its specification. Each tile sees only its own input.
/// The demosaic is not published, so Malvar's stands in. Throws `std::out_of_range` if a tile leaves a buffer.
void run_pisp_model(const pisp_be_tiles_config& job, std::span<const std::uint8_t> input, std::span<std::uint8_t> luma,
                    std::span<std::uint8_t> chroma);

}  // namespace chorus::test

#endif
