#include "hw/src/files/files_source.hpp"

#include "hw/src/files/footage.hpp"
#include "hw/src/isp/software_source.hpp"

namespace chorus {
namespace {

class FilesSensor final : public Sensor {
 public:
  FilesSensor(std::shared_ptr<const Footage> footage, Seconds period) : footage_(std::move(footage)), period_(period) {}

  void start(SensorHost& host, const StreamStart& start) override { schedule(host, start.first_frame, 0); }
  void stop() override {}

 private:
  void schedule(SensorHost& host, Time start, std::int64_t count) {
    const Time due = start + to_duration(period_ * static_cast<double>(count));
    host.schedule(due, [this, &host, start, count, due] {
      Frame frame{footage_->first(), static_cast<std::uint32_t>(count), due};
      if (const std::int64_t index = count % footage_->info().frames; index > 0) {
        const std::shared_ptr<Image> buffer = host.buffer();
        if (buffer) {
          frame.exposure = footage_->read(static_cast<std::size_t>(index), *buffer);
        }
        frame.image = buffer;
      }
      host.on_frame(std::move(frame));
      schedule(host, start, count + 1);
    });
  }

  std::shared_ptr<const Footage> footage_;
  Seconds period_;
};

}  // namespace

std::shared_ptr<const Source> read_files_source(Section& section, const CameraSpec& camera,
                                                std::shared_ptr<const Workers> workers) {
  std::filesystem::path path;
  section.path({"path",
                "PNG, JPEG or YUV from a processed camera; or DNG, RK-RAW or raw without a header. `%04d` in the name "
                "makes it a sequence.",
                true},
               path);
  const std::shared_ptr<const Footage> footage = Footage::open(section, path, camera.exposures);
  if (!footage) {
    return nullptr;
  }
  return std::make_shared<const SoftwareSource>(
      footage->info(), [footage, period = camera.period] { return std::make_unique<FilesSensor>(footage, period); },
      std::move(workers));
}

}  // namespace chorus
