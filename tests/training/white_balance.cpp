// Learns the filter of the white-balance estimator from the training half of Cube+, and writes it as source text.
//
//   train_white_balance OUT.inc   learns from the whole half
//   train_white_balance           learns from two thirds of it, and prints the error on the rest

#include <fmt/format.h>

#include "core/internal/base/files.hpp"
#include "core/src/white_balance/colour_sampler.hpp"
#include "core/src/white_balance/estimator.hpp"
#include "core/src/white_balance/light_prior.hpp"
#include "tests/support/film.hpp"
#include "tests/training/examples.hpp"

namespace chorus::test {
namespace {

constexpr Size taps = ColourHistogram::filter_size;
using Bin = ColourHistogram::Bin;
using Filter = std::vector<Bin>;

void add_scaled(Bin& to, const Bin& from, float factor) { to = {to[0] + from[0] * factor, to[1] + from[1] * factor}; }

// The filter is a blur of the parameters. Keeping those small then keeps it smooth. The blur is symmetric, so it also
// takes the filter's gradient to theirs.
Filter blurred(const Filter& values) {
  constexpr int reach = 4;
  constexpr float deviation = 1.3F;
  constexpr float sharp_gain = 7;
  constexpr float blurred_gain = 2.2F;
  Filter result(taps.area());
  for (int y = 0; y < taps.height; ++y) {
    for (int x = 0; x < taps.width; ++x) {
      Bin& sum = result[taps.index(x, y)];
      add_scaled(sum, values[taps.index(x, y)], sharp_gain);
      for (int row = std::max(0, y - reach); row <= std::min(taps.height - 1, y + reach); ++row) {
        for (int column = std::max(0, x - reach); column <= std::min(taps.width - 1, x + reach); ++column) {
          const auto squared = static_cast<float>((column - x) * (column - x) + (row - y) * (row - y));
          add_scaled(sum, values[taps.index(column, row)],
                     blurred_gain * std::exp(-squared / (2 * deviation * deviation)));
        }
      }
    }
  }
  return result;
}

/// The estimator's steps, kept apart.
struct Estimate {
  Estimate(const LitScene& scene, const ColourModel& model, const Filter& filter)
      : lattice(model),
        histogram(usable_colours(scene.statistics, {}), lattice),
        posterior(light_posterior(histogram, light_prior(model, lattice, std::nullopt), filter)),
        light(mean_light(posterior, lattice)) {}

  ChromaLattice lattice;
  ColourHistogram histogram;
  std::vector<LightCandidate> posterior;
  Chroma light;
};

// The loss is the distance from the true light, and a little of the log-likelihood, which keeps the posterior honest.
void add_gradient(const Estimate& estimate, Chroma truth, float weight, Filter& gradient) {
  constexpr float distance_weight = 7;
  constexpr float likelihood_weight = 0.2F;
  constexpr float negligible = 1e-4F;
  const Chroma error = estimate.light - truth;
  const Chroma direction = error * (1 / std::sqrt(dot(error, error) + 2 * negligible));
  const auto nearness = [](float distance) { return std::max(0.F, 1 - std::abs(distance) / ChromaLattice::step); };
  for (const LightCandidate& candidate : estimate.posterior) {
    const Chroma colour = estimate.lattice.at(candidate.column, candidate.row);
    const float wanted = nearness(warmth_of(colour - truth)) * nearness(magenta_of(colour - truth));
    const float slope = distance_weight * candidate.probability * dot(colour - estimate.light, direction) +
                        likelihood_weight * (candidate.probability - wanted);
    if (std::abs(slope) > negligible) {
      estimate.histogram.under_filter(candidate.column, candidate.row, [&](const Bin& bin, std::size_t tap) {
        add_scaled(gradient[tap], bin, slope * weight);
      });
    }
  }
}

/// Kingma and Ba's method, with a penalty on the squares of the parameters.
class Adam {
 public:
  [[nodiscard]] const Filter& parameters() const { return parameters_; }

  void step(const Filter& gradient, float rate) {
    constexpr float penalty = 0.002F;
    constexpr float mean_memory = 0.9F;
    constexpr float square_memory = 0.99F;
    ++steps_;
    const auto mean_share = static_cast<float>((1 - mean_memory) / (1 - std::pow(mean_memory, steps_)));
    const auto square_share = static_cast<float>((1 - square_memory) / (1 - std::pow(square_memory, steps_)));
    for (std::size_t i = 0; i < 2 * taps.area(); ++i) {
      Quad& value = parameters_[i / 2][i % 2];
      const Quad slope = gradient[i / 2][i % 2] + penalty * value;
      const Quad mean = means_[i / 2][i % 2] += (slope - means_[i / 2][i % 2]) * mean_share;
      const Quad square = squares_[i / 2][i % 2] += (slope * slope - squares_[i / 2][i % 2]) * square_share;
      for (int lane = 0; lane < 4; ++lane) {
        value[lane] -= rate * mean[lane] / (std::sqrt(square[lane]) + 1e-8F);
      }
    }
  }

 private:
  Filter parameters_ = Filter(taps.area());
  Filter means_ = parameters_;
  Filter squares_ = parameters_;
  int steps_ = 0;
};

Filter train(const std::vector<LitScene>& scenes) {
  constexpr int steps = 600;
  constexpr int batch = 128;
  constexpr float first_rate = 0.05F;
  // One example in eight is shown without the curve.
  constexpr int without_curve = 8;
  ExampleMaker examples(scenes, 1);
  ColourModel model = cube_camera();
  Adam adam;
  for (int step = 0; step < steps; ++step) {
    const Filter filter = blurred(adam.parameters());
    Filter gradient(taps.area());
    for (int example = 0; example < batch; ++example) {
      const LitScene scene = examples.next();
      model.curve_known = example % without_curve != 0;
      add_gradient({scene, model, filter}, Chroma::of(scene.light), 1.F / batch, gradient);
    }
    adam.step(blurred(gradient), first_rate * static_cast<float>(steps - step) / steps);
  }
  return blurred(adam.parameters());
}

std::string source_text(const Filter& filter) {
  std::string text =
      "// Made by `./dev train`, from Cube+ by Banić, Koščević and Lončarić (CC BY 4.0). Do not edit.\n"
      "// In hundredths: eight numbers for each tap, and three taps on a line.\n";
  for (std::size_t tap = 0; tap < filter.size(); ++tap) {
    for (int i = 0; i < 8; ++i) {
      text += fmt::format("{},", std::lround(100 * filter[tap][i / 4][i % 4]));
    }
    text += tap % 3 == 2 ? "\n" : " ";
  }
  return text;
}

void validate(const std::vector<LitScene>& scenes) {
  std::array<std::vector<LitScene>, 2> parts;
  for (std::size_t i = 0; i < scenes.size(); ++i) {
    parts[i % 3 == 0 ? 1 : 0].push_back(scenes[i]);
  }
  const Filter filter = train(parts[0]);
  const auto report = [&](const char* name, const std::vector<LitScene>& tried) {
    double sum = 0;
    for (const LitScene& scene : tried) {
      const Chroma light =
          favour_plain_surface(usable_colours(scene.statistics, {}), Estimate(scene, cube_camera(), filter).light);
      sum += angle_between(Rgb::all(1) / light.gains(), scene.light);
    }
    fmt::print("{}: a mean error of {:.3f}°\n", name, sum / static_cast<double>(tried.size()));
  };
  report("The other third", parts[1]);
  ExampleMaker examples(parts[1], 2);
  std::vector<LitScene> altered(3000);
  std::ranges::generate(altered, [&] { return examples.next(); });
  report("Scenes made from it", altered);
}

}  // namespace
}  // namespace chorus::test

int main(int count, char** words) {
  using namespace chorus::test;
  const std::vector<LitScene> scenes = cube_scenes(CubeHalf::training);
  if (count > 1) {
    chorus::write_file(words[1], source_text(train(scenes)));
  } else {
    validate(scenes);
  }
}
