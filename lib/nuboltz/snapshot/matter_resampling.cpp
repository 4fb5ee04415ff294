#include <algorithm>
#include <cmath>
#include <nuboltz/snapshot/matter_resampling.hpp>
#include <numeric>

namespace nuboltz {
namespace {

/// All faces of both meshes, from the first to the last source cell that the own ones touch.
Faces faces_of_both(const Faces& source, std::span<const double> own) {
  Faces faces(source.begin() + locate(source, own.front()),
              source.begin() + locate(source, own.back()) + 2);
  const double lower = faces.front();
  const double upper = faces.back();
  std::ranges::copy_if(own, std::back_inserter(faces),
                       [&](double face) { return face > lower && face < upper; });
  std::ranges::sort(faces);
  faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
  return faces;
}

}  // namespace

MatterResampling::MatterResampling(const std::vector<Faces>& source, const Mesh& mesh)
    : pieces_{{0, 0, 1}} {
  const Geometry& geometry = mesh.geometry();
  for (Index axis = 2; axis >= 0; --axis) {
    const Index count = mesh.block().count[axis];
    std::vector<Index> copies(count);
    if (axis >= std::ssize(source)) {
      to_pieces_.push_back(Resampling::by_copy({0}));
      to_missing_axes_.push_back(Resampling::by_copy(copies));
      continue;
    }
    std::iota(copies.begin(), copies.end(), 0);
    to_missing_axes_.push_back(Resampling::by_copy(copies));
    const auto own = std::span(geometry.faces(axis)).subspan(mesh.block().first[axis], count + 1);
    const Faces faces = faces_of_both(source[axis], own);
    to_pieces_.push_back(Resampling::linear(midpoints(source[axis]), midpoints(faces)));
    const Index first = to_pieces_.back().first_source();
    const Index sources = to_pieces_.back().sources();
    const auto measure = [&](Index face) {
      return volume_coordinate(geometry.coordinates(), axis, faces[face]);
    };
    std::vector<Piece> finer;
    for (const Piece& piece : pieces_) {
      for (Index part = 0; part < cell_count(faces); ++part) {
        const bool is_own =
            piece.target >= 0 && faces[part] >= own.front() && faces[part] < own.back();
        finer.push_back({piece.source * sources + locate(source[axis], faces[part]) - first,
                         is_own ? piece.target * count + locate(own, faces[part]) : -1,
                         piece.volume * (measure(part + 1) - measure(part))});
      }
    }
    pieces_ = std::move(finer);
    targets_ *= count;
  }
}

std::vector<double> MatterResampling::matched(std::vector<double> values,
                                              const std::vector<double>& means,
                                              const std::vector<double>& weights,
                                              bool is_scaled) const {
  struct Source {
    double least;
    double most;
    double amount = 0;
    double weight = 0;
    double contrast = 1;  ///< The share of the pieces' differences that stays.
  };
  std::vector<Source> sources;
  sources.reserve(means.size());
  for (const double mean : means) {
    sources.push_back({mean, mean});
  }
  for (std::size_t piece = 0; piece < pieces_.size(); ++piece) {
    Source& source = sources[pieces_[piece].source];
    source.least = std::min(source.least, values[piece]);
    source.most = std::max(source.most, values[piece]);
    source.amount += weights[piece] * values[piece];
    source.weight += weights[piece];
  }
  for (std::size_t piece = 0; piece < pieces_.size(); ++piece) {
    Source& source = sources[pieces_[piece].source];
    const double mean = means[pieces_[piece].source];
    const double found = source.amount / source.weight;
    values[piece] = (values[piece] - found) * (is_scaled ? mean / found : 1);
    if (values[piece] != 0) {
      source.contrast =
          std::min(source.contrast,
                   ((values[piece] > 0 ? source.most : source.least) - mean) / values[piece]);
    }
  }
  for (std::size_t piece = 0; piece < pieces_.size(); ++piece) {
    const Source& source = sources[pieces_[piece].source];
    values[piece] = std::clamp(means[pieces_[piece].source] + source.contrast * values[piece],
                               source.least, source.most);
  }
  return values;
}

std::vector<double> MatterResampling::target_means(const std::vector<double>& values,
                                                   const std::vector<double>& weights) const {
  std::vector<double> means(targets_);
  std::vector<double> totals(targets_);
  for (std::size_t piece = 0; piece < pieces_.size(); ++piece) {
    if (const Index target = pieces_[piece].target; target >= 0 && weights[piece] > 0) {
      // A running mean leaves equal values exact.
      totals[target] += weights[piece];
      means[target] = std::lerp(means[target], values[piece], weights[piece] / totals[target]);
    }
  }
  return means;
}

std::vector<double> MatterResampling::resample_mass(const std::vector<double>& density) {
  std::vector<double> volumes(pieces_.size());
  std::ranges::transform(pieces_, volumes.begin(), &Piece::volume);
  masses_ = matched(resampled_in_logarithm(density, to_pieces_), density, volumes, true);
  const std::vector<double> result = target_means(masses_, volumes);
  for (std::size_t piece = 0; piece < pieces_.size(); ++piece) {
    masses_[piece] *= volumes[piece];
    if (pieces_[piece].target >= 0) {
      compression_[0] += masses_[piece] * std::cbrt(density[pieces_[piece].source]);
      compression_[1] += masses_[piece] * std::cbrt(result[pieces_[piece].target]);
    }
  }
  return resampled(result, to_missing_axes_);
}

std::vector<double> MatterResampling::per_mass(const std::vector<double>& values) const {
  return resampled(
      target_means(matched(resampled(values, to_pieces_), values, masses_, false), masses_),
      to_missing_axes_);
}

}  // namespace nuboltz
