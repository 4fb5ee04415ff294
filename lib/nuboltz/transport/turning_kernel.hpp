#pragma once

#include <nuboltz/transport/export_limits.hpp>
#include <nuboltz/transport/momentum_stencils.hpp>

namespace nuboltz {

/// The fluxes B f_edge of MomentumKernel in one angle.
class TurningKernel {
 public:
  TurningKernel(const MomentumGrid& momentum, Index angle, Reconstruction method);

  /// Whether the angle has more than one bin.
  [[nodiscard]] bool has_edges() const { return !stencils_.edges.empty(); }

  /// Takes CellCoefficients::turning, and adds to each direction the flows that leave it.
  void set_flows(const std::array<double, 3 * quadratic_terms>& turning, double* outflow);

  /// Sets the flux through each bin's upper edge.
  void set_fluxes(const double* f, const ExportLimits& limits);

  /// Returns a function of (direction, group, bin) that gives the net flux out of a bin.
  [[nodiscard]] auto net_flux() const {
    return [flux = flux_.data(), lower_edge = stencils_.lower_edge.data(), groups = shape_.groups](
               Index direction, Index group, Index bin) {
      return flux[bin] - flux[lower_edge[direction] * groups + group];
    };
  }

 private:
  void set_linear_fluxes(const double* f, const ExportLimits& limits);
  void set_parabolic_fluxes(const double* f, const ExportLimits& limits);

  BinShape shape_;
  const double* integrals_;
  bool is_parabolic_;
  AngleStencils stencils_;
  AlignedValues flows_;   ///< Per direction.
  AlignedValues flux_;    ///< Per bin.
  AlignedValues values_;  ///< Per bin: PPM's value on the edge before any limit.
};

}  // namespace nuboltz
