#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/view_renderer.hpp"
#include "hw/src/view/check_pictures.hpp"

namespace chorus {
namespace {

ViewSpec resized(ViewSpec view, std::optional<Size> size) {
  if (size &&
      (std::min(size->width, size->height) < view_side.low || std::max(size->width, size->height) > view_side.high)) {
    throw InputError(fmt::format("a view cannot be {}×{}: its sides must be between {} and {}", size->width,
                                 size->height, view_side.low, view_side.high));
  }
  view.size = size ? size : view.size;
  return view;
}

}  // namespace

struct LiveView::Body {
  Body(std::shared_ptr<const RigDescription> description, const ViewOptions& options)
      : rig(std::move(description)),
        index(find_view(rig->views, options.name)),
        renderer(rig, resized(rig->views[index], options.size), options.threads),
        shown(*rig) {}

  void configure() {
    ViewSpec spec = resized(rig->views[index], renderer.spec().size);
    spec.viewpoint = viewpoint.value_or(spec.viewpoint);
    renderer.configure(spec);
  }

  std::shared_ptr<const RigDescription> rig;  ///< With the newest settings.
  std::size_t index;
  ViewRenderer renderer;
  ShownPictures shown;
  std::optional<Viewpoint> viewpoint;
};

std::vector<std::string> LiveView::names_in(const std::shared_ptr<const RigDescription>& rig) {
  std::vector<std::string> names(rig->views.size());
  std::ranges::transform(rig->views, names.begin(), &ViewSpec::name);
  return names;
}

LiveView::LiveView(const std::shared_ptr<const RigDescription>& rig, const ViewOptions& options)
    : body_(std::make_unique<Body>(rig, options)) {}
LiveView::~LiveView() = default;
LiveView::LiveView(LiveView&& other) noexcept = default;
LiveView& LiveView::operator=(LiveView&& other) noexcept = default;

const ImageFormat& LiveView::format() const { return body_->renderer.format(); }
bool LiveView::on_gpu() const { return body_->renderer.on_gpu(); }
std::optional<std::string> LiveView::take_warning() { return body_->renderer.take_warning(); }

std::optional<Viewpoint> LiveView::viewpoint() const {
  const ViewSpec& spec = body_->renderer.spec();
  return spec.type == ViewSpec::Type::bowl ? std::optional(spec.viewpoint) : std::nullopt;
}

void LiveView::set_viewpoint(const std::optional<Viewpoint>& viewpoint) {
  const ViewSpec& spec = body_->renderer.spec();
  if (viewpoint && spec.type != ViewSpec::Type::bowl) {
    throw InputError(fmt::format("view {} is of type \"{}\", and only a bowl has a viewpoint", in_quotes(spec.name),
                                 to_string(spec.type)));
  }
  if (const auto broken = viewpoint ? broken_rule(*viewpoint) : std::nullopt) {
    throw InputError(fmt::format("view {}: {} {}", in_quotes(spec.name), broken->first, broken->second));
  }
  body_->viewpoint = viewpoint;
  body_->configure();
}

void LiveView::update(const FrameSet& set) {
  check_pictures(*body_->rig, shown_pictures_of(set.cameras));
  body_->shown.update(set);
  if (is_revision_of(*body_->rig, set.settings.get())) {
    body_->rig = set.settings;
    body_->configure();
  }
}

std::shared_ptr<const Image> LiveView::render() {
  return body_->renderer.render_pooled(body_->shown.pictures(), format());
}
void LiveView::render(Image& view) { body_->renderer.render(body_->shown.pictures(), view); }

}  // namespace chorus
