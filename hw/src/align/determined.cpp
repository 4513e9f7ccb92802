#include "hw/src/align/determined.hpp"

#include <Eigen/Eigenvalues>

#include "hw/src/align/placement.hpp"

namespace chorus {
namespace {

/// One camera's part of a vector of all moves, whose unit is the usual move.
auto part_of(Eigen::VectorXd& all, std::size_t camera) { return all.segment<6>(6 * static_cast<Eigen::Index>(camera)); }
auto as_vector(const Move& move) { return Eigen::Matrix<double, 6, 1>(move.data()); }

void add_information(CameraPair cameras, const std::array<Move, 2>& slides, const Move& usual, double weight,
                     Eigen::MatrixXd& information) {
  const std::array slopes{as_vector(slides[0]).cwiseProduct(as_vector(usual)).eval(),
                          (-as_vector(slides[1]).cwiseProduct(as_vector(usual))).eval()};
  const auto start = [&](std::size_t side) { return 6 * static_cast<Eigen::Index>(cameras[side]); };
  for (std::size_t block = 0; block < 4; ++block) {
    information.block<6, 6>(start(block / 2), start(block % 2)) +=
        weight * slopes[block / 2] * slopes[block % 2].transpose();
  }
}

// The outline of the surface and of the vehicle marks both cameras' detail alike, and says nothing about either.
bool is_near_outline(const SurfaceGrid& grid, Pixel centre) {
  constexpr double reach = 20;
  return std::ranges::any_of(std::array<Pixel, 4>{{{-1, -1}, {1, -1}, {-1, 1}, {1, 1}}}, [&](Pixel corner) {
    const Pixel cell{centre.x + reach * corner.x, centre.y + reach * corner.y};
    return cell.x < 0 || cell.y < 0 || cell.x >= grid.size().width || cell.y >= grid.size().height || !grid.at(cell);
  });
}

}  // namespace

std::vector<double> undo_undetermined(std::span<const PatchOffset> offsets,
                                      std::span<const std::vector<std::size_t>> pieces, const SurfaceViews& views,
                                      const Move& usual, std::vector<Move>& moves) {
  constexpr double certain = 1e6;
  const bool ground = views.grid.is_ground();
  const auto count = 6 * static_cast<Eigen::Index>(moves.size());
  Eigen::MatrixXd information = Eigen::MatrixXd::Zero(count, count);
  // An edge's direction is known only so well, and that error alone seems to tell something along the edge.
  constexpr double edge_error = radians(4);
  Eigen::MatrixXd spurious = information;
  for (const PatchOffset& offset : offsets) {
    if (is_near_outline(views.grid, offset.centre)) {
      continue;
    }
    const double weight = 1 / (patch_redundancy * std::pow(robust_sigma(offset), 2));
    add_information(offset.cameras, offset.slides, usual, weight, information);
    const auto slide_along_edge = [&](std::size_t side) {
      return views.grid.slide(views.mounts[offset.cameras[side]].position,
                              views.grid.at(offset.centre).value_or(ScenePoint{}), {-offset.along.y, offset.along.x});
    };
    add_information(offset.cameras, {slide_along_edge(0), slide_along_edge(1)}, usual, edge_error * edge_error * weight,
                    spurious);
  }
  // The place of a piece as a whole is settled apart, and positions mean nothing on the sphere.
  for (const std::vector<std::size_t>& piece : pieces) {
    for (std::size_t freedom = 0; freedom < common_moves(views.mounts[0], ground).size(); ++freedom) {
      Eigen::VectorXd direction = Eigen::VectorXd::Zero(count);
      for (const std::size_t camera : piece) {
        part_of(direction, camera) =
            as_vector(common_moves(views.mounts[camera], ground)[freedom]).cwiseQuotient(as_vector(usual));
      }
      direction.normalize();
      information += certain * direction * direction.transpose();
    }
  }
  Eigen::VectorXd all(count);
  for (std::size_t camera = 0; camera < moves.size(); ++camera) {
    part_of(all, camera) = as_vector(moves[camera]).cwiseQuotient(as_vector(usual));
    information.diagonal().segment<3>(6 * static_cast<Eigen::Index>(camera) + 3).array() += ground ? 0 : certain;
  }

  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> directions(information);
  Eigen::VectorXd undetermined = Eigen::VectorXd::Zero(count);
  for (Eigen::Index i = 0; i < count; ++i) {
    const Eigen::VectorXd direction = directions.eigenvectors().col(i);
    if (directions.eigenvalues()[i] < 1 + direction.dot(spurious * direction)) {
      all -= direction * direction.dot(all);
      undetermined += direction.cwiseAbs2();
    }
  }
  std::vector<double> freedoms;
  for (std::size_t camera = 0; camera < moves.size(); ++camera) {
    Eigen::Matrix<double, 6, 1>::Map(moves[camera].data()) = part_of(all, camera).cwiseProduct(as_vector(usual));
    freedoms.push_back(part_of(undetermined, camera).sum());
  }
  return freedoms;
}

}  // namespace chorus
