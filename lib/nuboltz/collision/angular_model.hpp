#pragma once

#include <nuboltz/microphysics/cell_rates.hpp>
#include <nuboltz/momentum/angular_basis.hpp>

namespace nuboltz {

/// A cell's elastic scattering in an angular basis. It damps the moments y at the rates
/// opacity * (damping y), and what lies outside the basis at the full opacity.
struct ElasticTerm {
  std::vector<double> opacity;  ///< Each group's elastic opacity, per length.
  std::vector<double> damping;  ///< [mode][mode][group]; row and column 0 are zero.
};

/// How collisions depend on angle: the modes that they see, and elastic scattering among them.
class AngularModel {
 public:
  /// Legendre series that end at this degree. At degree 0, elastic scattering keeps its transport
  /// opacity.
  AngularModel(const DirectionGrid& grid, Index highest_degree);

  /// Elastic scattering is not cut off, but averaged over pairs of bins. The basis is extended
  /// until it holds each of the given kernels to the tolerance. They are Legendre series of any
  /// length, with Phi_0 = 1; the rates' series may be as long.
  AngularModel(const DirectionGrid& grid, Index highest_degree,
               const std::vector<std::vector<double>>& shapes, double tolerance);

  /// For the nodes of MomentNodes, which have no modes beyond the first degree.
  static AngularModel on_nodes(const DirectionGrid& nodes, Index highest_degree) {
    AngularModel model(nodes, std::min<Index>(highest_degree, 1));
    model.has_nodes_ = true;
    return model;
  }

  /// The values on nodes are no occupations, and need not lie in [0, 1].
  [[nodiscard]] bool has_nodes() const { return has_nodes_; }
  [[nodiscard]] const AngularBasis& basis() const { return basis_; }
  [[nodiscard]] Index highest_degree() const { return highest_degree_; }
  /// Whether the modes are singular vectors of the elastic kernel, and not spherical harmonics.
  [[nodiscard]] bool is_compressed() const { return !legendre_.empty(); }

  void set_elastic(const CellRates& rates, ElasticTerm& term) const;

  /// Mixes in just enough isotropic scattering, of the same transport opacity, that the kernel is
  /// nowhere negative. A series that is cut off can be.
  void make_non_negative(ElasticTerm& term) const;

 private:
  void set_compressed(const CellRates& rates, ElasticTerm& term) const;
  [[nodiscard]] std::vector<double> least_entries(const ElasticTerm& term) const;

  AngularBasis basis_;
  Index highest_degree_;
  bool has_nodes_ = false;
  std::vector<std::vector<double>> legendre_;  ///< If compressed: [degree][mode][mode].
};

}  // namespace nuboltz
