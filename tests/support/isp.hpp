#pragma once

#include "chorus/core/isp.hpp"

namespace chorus::test {

/// A job for a whole frame, with its buffers.
[[nodiscard]] IspJob job_for(std::shared_ptr<const Image> frame, const IspParameters& parameters, Size zones);

/// Parameters that give every stage work to do, with a mesh.
[[nodiscard]] IspParameters lively_parameters(float black_level, float gain);

/// One of the real raw frames of the test data.
[[nodiscard]] std::shared_ptr<const Image> real_raw(std::string_view name, const ImageFormat& format);

/// Calls `body` with each vector target that this CPU runs in force, and with its name.
void for_each_target(const std::function<void(const char*)>& body);

}  // namespace chorus::test
