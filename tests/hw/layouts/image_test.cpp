#include <sys/mman.h>
#include <unistd.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/mosaics.hpp"
#include "tests/support/padded_images.hpp"

namespace chorus::test {
namespace {

using ByteList = std::vector<std::uint8_t>;

ByteList bytes_in(const Image& packed) { return {packed.row(0), packed.row(0) + packed.format().bytes()}; }

Image image_holding(const ImageFormat& format, const ByteList& bytes) {
  Image image(format);
  REQUIRE_EQ(bytes.size(), format.bytes());
  std::ranges::copy(bytes, image.row(0));
  return image;
}

TEST_CASE("a wrapped buffer is used in place, and released once when its last owner goes") {
  ByteList memory(100);
  int releases = 0;
  {
    Image first = Image::wrap({PixelLayout::yuyv, {4, 4}}, {{memory, 25}}, [&] { ++releases; });
    first.row(3)[1] = 7;
    CHECK_EQ(memory[76], 7);
    CHECK_FALSE(first.packed());
    Image second = std::move(first);
    first = Image();
    CHECK(second.row(0) == memory.data());
    CHECK_EQ(releases, 0);
  }
  CHECK_EQ(releases, 1);
}

TEST_CASE("a copy has the same pixels in packed memory of its own, and padding does not count in a comparison") {
  for (const PixelLayout layout : {PixelLayout::bayer, PixelLayout::rgb, PixelLayout::nv12, PixelLayout::i420,
                                   PixelLayout::yuyv, PixelLayout::uyvy}) {
    const Image original = noise_image({layout, {10, 6}});
    int releases = 0;
    Image wrapped = blank_padded(original.format(), [&] { ++releases; });
    convert_pixels(original, wrapped);
    const Image copy = wrapped;
    CHECK(copy.packed());
    CHECK(bytes_in(copy) == bytes_in(original));
    CHECK(wrapped == original);
    ++wrapped.row(original.format().rows() - 1)[4];
    CHECK(wrapped != original);
    CHECK(copy == original);
    CHECK_EQ(releases, 0);
    wrapped = copy;
    CHECK_EQ(releases, 1);
    CHECK(wrapped == original);
  }
  CHECK(Image(Image()) == Image());
}

TEST_CASE("the planes of one buffer lie where V4L2 puts them, each with its offset in the dmabuf") {
  // A memory file stands in for a dmabuf: Chorus only carries the descriptor.
  const int descriptor = memfd_create("frame", 0);
  REQUIRE_EQ(ftruncate(descriptor, 4096), 0);
  auto* mapping = static_cast<std::uint8_t*>(mmap(nullptr, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0));
  {
    Image image = Image::wrap_contiguous({PixelLayout::i420, {8, 4}}, {{mapping + 64, 96}, 16, descriptor, 64},
                                         [=] { munmap(mapping, 4096); });
    const ImagePlane& cr = image.planes()[2];
    CHECK_EQ(cr.dmabuf, descriptor);
    CHECK_EQ(cr.stride, 8);
    CHECK_EQ(cr.offset, 64 + 16 * 4 + 8 * 2);
    image.plane_row(2, 1)[3] = 99;
  }
  std::uint8_t written = 0;
  CHECK_EQ(pread(descriptor, &written, 1, 144 + 8 + 3), 1);
  CHECK_EQ(written, 99);
  CHECK_EQ(close(descriptor), 0);

  ByteList memory(48);
  CHECK(Image::wrap_contiguous({PixelLayout::nv12, {8, 4}}, {memory, 8}).packed());
  CHECK_FALSE(Image::wrap({PixelLayout::nv12, {8, 4}}, {{std::span(memory).subspan(16), 8}, {memory, 8}}).packed());
}

TEST_CASE("a dmabuf that is not mapped can be carried, and whatever needs its pixels says so") {
  Folder folder;
  const Image image = Image::wrap_contiguous({PixelLayout::nv12, {8, 8}}, {.stride = 64, .dmabuf = 5});
  CHECK_FALSE(image.mapped());
  CHECK_EQ(image.planes()[1].offset, 512);
  CHECK_HAS(thrown_by<Error>([&] { return Image(image); }), "not mapped");
  CHECK_HAS(thrown_by<Error>([&] { return image == Image(image.format()); }), "not mapped");
  CHECK_HAS(thrown_by<Error>([&] { return develop(image, IspParameters{}); }), "not mapped");
  CHECK_HAS(thrown_by<Error>([&] { write_png(folder / "a.png", image); }), "not mapped");
}

TEST_CASE("impossible geometry is refused with its rule, and the buffer is released all the same") {
  ByteList memory(256);
  const std::span<std::uint8_t> all = memory;
  const auto refusal = [](const ImageFormat& format, const std::vector<ImagePlane>& planes) {
    int releases = 0;
    std::string message = thrown_by([&] { return Image::wrap(format, planes, [&] { ++releases; }); });
    CHECK_EQ(releases, 1);
    return message;
  };
  const ImageFormat nv12{PixelLayout::nv12, {8, 8}};
  CHECK_EQ(refusal(nv12, {{all, 16}, {all.first(56), 16}}), "");
  CHECK_EQ(refusal(nv12, {{all, 16}, {all.first(55), 16}}),
           "a buffer cannot be wrapped as 8×8 NV12 (BT.709, full range): plane 1 has 55 bytes, and needs 56 at a "
           "stride of 16");
  CHECK_HAS(refusal(nv12, {{all, 16}}), "planes is 1, and must be 2");
  CHECK_HAS(refusal(nv12, {{all, 7}, {all, 8}}), "plane 0 has a stride of 7");
  CHECK_HAS(refusal(nv12, {{all, static_cast<std::size_t>(-8)}, {all, 8}}), "plane 0 has a stride of");
  CHECK_HAS(refusal(nv12, {{all, 8}, {{}, 8}}), "plane 1 must have memory");
  CHECK_HAS(refusal({PixelLayout::nv12, {8, 7}}, {{all, 8}, {all, 8}}), "height must be even");
  CHECK_HAS(refusal({PixelLayout::uyvy, {7, 8}}, {{all, 16}}), "width must be even");
  CHECK_EQ(refusal({PixelLayout::uyvy, {8, 7}}, {{all, 16}}), "");
  CHECK_HAS(refusal({PixelLayout::rgb, {0, 8}}, {{all, 16}}), "each side");
  CHECK_HAS(refusal({PixelLayout::yuyv, {8, 8}, 10}, {{all, 32}}), "bits = 10 must be 8");
  CHECK_HAS(refusal({PixelLayout::bayer, {8, 8}, 10}, {{all, 17}}), "must be even");
  CHECK_HAS(refusal({PixelLayout::bayer, {8, 8}, 10}, {{all.subspan(1), 16}}), "must be even");
  CHECK_HAS(refusal({PixelLayout::bayer, {8, 8}, 8, BayerOrder::rggb, 4}, {}), "exposures = 4");
  CHECK_HAS(thrown_by([&] { return Image::wrap_contiguous(nv12, {all.first(64), 8}); }), "plane 1 has 0 bytes");
}

TEST_CASE("each YUV layout has its samples in the order that its name stands for") {
  const ByteList nv12{1, 2, 3, 4, 5, 6, 7, 8, 50, 60, 51, 61};
  const Image picture = image_holding({PixelLayout::nv12, {4, 2}}, nv12);
  for (const auto& [layout, bytes] : {std::pair{PixelLayout::i420, ByteList{1, 2, 3, 4, 5, 6, 7, 8, 50, 51, 60, 61}},
                                      {PixelLayout::yuyv, {1, 50, 2, 60, 3, 51, 4, 61, 5, 50, 6, 60, 7, 51, 8, 61}},
                                      {PixelLayout::uyvy, {50, 1, 60, 2, 51, 3, 61, 4, 50, 5, 60, 6, 51, 7, 61, 8}}}) {
    CHECK(bytes_in(convert_image(padded(picture), layout)) == bytes);
    CHECK(bytes_in(convert_image(padded(image_holding({layout, {4, 2}}, bytes)), PixelLayout::nv12)) == nv12);
  }
  const Image two_rows = image_holding({PixelLayout::yuyv, {2, 2}}, {1, 50, 2, 60, 3, 70, 4, 100});
  CHECK(bytes_in(convert_image(two_rows, PixelLayout::nv12)) == ByteList{1, 2, 3, 4, 60, 80});
}

TEST_CASE("pure red converts to and from the codes that BT.601 and BT.709 publish") {
  const Image red = image_holding({PixelLayout::rgb, {2, 1}}, {255, 0, 0, 255, 0, 0});
  Image in_bt709({.layout = PixelLayout::yuyv, .size = {2, 1}, .encoding = {false, true}});
  for (const auto& [encoding, codes] : {std::pair{YuvEncoding{true, true}, ByteList{81, 90, 81, 240}},
                                        {{false, true}, {63, 102, 63, 240}},
                                        {{true, false}, {76, 85, 76, 255}}}) {
    Image yuv({.layout = PixelLayout::yuyv, .size = {2, 1}, .encoding = encoding});
    convert_pixels(red, yuv);
    CHECK(bytes_in(yuv) == codes);
    CHECK_LE(largest_difference(to_rgb(yuv), red), 1);
    convert_pixels(yuv, in_bt709);
    CHECK_LE(largest_difference(in_bt709, image_holding(in_bt709.format(), {63, 102, 63, 240})), 1);
  }
}

TEST_CASE("a picture in any layout and stride is written as a PNG of its colours") {
  Folder folder;
  const Image rgb = ramp_picture({PixelLayout::rgb, {64, 48}});
  write_png(folder / "a.png", padded(rgb));
  CHECK(read_picture(folder / "a.png") == rgb);
  for (const PixelLayout layout : yuv_layouts) {
    Image yuv = blank_padded({.layout = layout, .size = rgb.size(), .encoding = {true, true}});
    convert_pixels(rgb, yuv);
    CHECK(padding_is_untouched(yuv));
    write_png(folder / "a.png", yuv);
    CHECK(read_picture(folder / "a.png") == to_rgb(Image(yuv)));
    // Rounding to limited-range YUV and back moves blue by up to two codes, and halving the chroma by one more.
    CHECK_LE(largest_difference(read_picture(folder / "a.png"), rgb), 3);
  }
}

TEST_CASE("a conversion that makes no sense is refused") {
  Image small({PixelLayout::rgb, {4, 4}});
  CHECK_HAS(thrown_by<Error>([&] { convert_pixels(Image({PixelLayout::rgb, {8, 4}}), small); }), "sizes differ");
  CHECK_HAS(thrown_by<Error>([&] { return to_rgb(Image({PixelLayout::bayer, {4, 4}})); }), "must be developed");
  CHECK_HAS(thrown_by<Error>([&] { return convert_image(small, PixelLayout::bayer); }), "cannot become a raw frame");
  CHECK_HAS(thrown_by<Error>([&] {
              return convert_image(Image({PixelLayout::rgb, {5, 4}}), PixelLayout::nv12);
            }),
            "width must be even");
}

}  // namespace
}  // namespace chorus::test
