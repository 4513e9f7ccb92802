#include "hw/src/stages/vectorised.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hw/src/stages/vectorised.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

namespace chorus::HWY_NAMESPACE {

VectorTarget this_target() {
  constexpr bool widest = HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL;
  return widest ? VectorTarget::avx512 : HWY_TARGET == HWY_AVX2 ? VectorTarget::avx2 : VectorTarget::baseline;
}

}  // namespace chorus::HWY_NAMESPACE

#if HWY_ONCE
namespace chorus {

HWY_EXPORT(this_target);
VectorTarget vector_target() { return HWY_DYNAMIC_DISPATCH(this_target)(); }

}  // namespace chorus
#endif
