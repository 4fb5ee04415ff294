#pragma once

#include <nuboltz/mesh/mesh.hpp>
#include <nuboltz/snapshot/resample.hpp>

namespace nuboltz {

/// Moves fields from a file's cells to a rank's own, and keeps their integrals. The faces of both
/// meshes cut space into pieces. A field is interpolated to the pieces, made to add up to each
/// source cell's amount without leaving its range there, and then averaged over each own cell.
class MatterResampling {
 public:
  /// The mesh lies within the faces, of which there is one set for each axis of the file.
  MatterResampling(const std::vector<Faces>& source, const Mesh& mesh);

  /// The interpolation along each axis, slowest first. The fields are given on the sources that
  /// these need.
  [[nodiscard]] const std::vector<Resampling>& to_pieces() const { return to_pieces_; }

  /// Takes the baryons' mass per flat volume, and returns it for the own cells. It comes first.
  std::vector<double> resample_mass(const std::vector<double>& density);

  /// Resamples an amount per mass, such as Ye.
  [[nodiscard]] std::vector<double> per_mass(const std::vector<double>& values) const;

  /// The integral of density^(4/3) over the own cells, with the sources' densities and with the
  /// new ones. The energy of degenerate leptons scales so, and averaging loses part of it.
  [[nodiscard]] const std::array<double, 2>& compression() const { return compression_; }

 private:
  struct Piece {
    Index source;
    Index target;   ///< -1 outside the own cells.
    double volume;  ///< Flat, up to a factor.
  };

  /// The pieces' values, changed so that their weighted mean is each source's.
  [[nodiscard]] std::vector<double> matched(std::vector<double> values,
                                            const std::vector<double>& means,
                                            const std::vector<double>& weights,
                                            bool is_scaled) const;
  [[nodiscard]] std::vector<double> target_means(const std::vector<double>& values,
                                                 const std::vector<double>& weights) const;

  std::vector<Resampling> to_pieces_;
  std::vector<Resampling> to_missing_axes_;
  std::vector<Piece> pieces_;
  Index targets_ = 1;
  std::vector<double> masses_;  ///< Each piece's baryon mass.
  std::array<double, 2> compression_{};
};

}  // namespace nuboltz
