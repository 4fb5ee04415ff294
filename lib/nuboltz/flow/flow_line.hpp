#pragma once

#include <nuboltz/flow/flow_state.hpp>
#include <nuboltz/fluid/parabola.hpp>
#include <nuboltz/fluid/riemann.hpp>

namespace nuboltz {

/// What a line needs of a cell or ghost, in gravity_units.
struct FlowSample {
  enum Entry : Index {
    density,
    electron_fraction,
    energy,  ///< Internal, per mass.
    velocity,
    fuel = velocity + 3,  ///< Its running sums.
    pressure = fuel + 3,  ///< All before it are reconstructed as they are.
    sound_speed_squared,
    inertia,  ///< The Eulerian energy density, with the rest mass, plus the pressure.
    lapse,
    conformal_factor,
    shift,
    entries = shift + 3
  };
  std::array<double, entries> values;

  FlowSample() = default;
  FlowSample(const FlowCell& cell, const CellMetric& metric);
  static void flip(FlowSample& sample, const Flips& flips);
};

/// What the shocks leave of a cell's parabolas along each axis.
struct Flattening {
  Vector3 kept{1, 1, 1};
  Vector3 shocked{};  ///< Above 0 in or beside a shock that faces along that axis.
};

/// What passes a whole face along its axis, per unit of c t. That of a coarse face is the sum over
/// its fine parts.
struct FlowThroughFace {
  /// The momentum is the advected part alone. The energy is that at infinity, less the rest mass.
  FlowConserved flux;
  double pressure = 0;  ///< Times the flat area.
  double velocity = 0;  ///< That of the matter that passes, times the flat area.
};

/// One row of own cells along an axis, with three ghosts at each end, and the scratch to
/// reconstruct it. Places count the own cells from 0, and a face has the place of the cell above
/// it.
class FlowLine {
 public:
  /// Takes the line that starts at this cell.
  void load(const MeasuredMesh& mesh, Index axis, Index first,
            const std::vector<FlowSample>& samples);

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index cell(Index place) const { return cells_[place + margin]; }

  /// Sets the own cells' entries for its axis.
  void find_shocks(std::vector<Flattening>& flattening) const;

  /// `parabolas` are those of the axis, from position -1 on.
  void reconstruct(const std::vector<Parabola>& parabolas,
                   const std::vector<Flattening>& flattening);

  /// What lies beyond an open wall. By default the matter goes on.
  struct Outside {
    std::optional<FlowSample> held;
    bool is_empty = false;
  };

  /// The flow through a face of this flat area.
  [[nodiscard]] FlowThroughFace flow_through(Index face, double area, const Outside& outside) const;

  /// The pressure on a cell's face that would hold it in balance.
  [[nodiscard]] double balanced_pressure(Index place, Index side) const {
    return row(FlowSample::pressure)[place] + balance_[place + margin][side];
  }

  /// What turns a pressure on a face, times its flat area, into a rate of the cell's momentum.
  [[nodiscard]] double force_factor(Index place, Index side) const;

 private:
  static constexpr Index margin = AxisCells::margin;
  using Reconstructed = std::array<double, FlowSample::pressure + 1>;

  [[nodiscard]] const double* row(Index entry) const { return &rows_[entry][margin]; }
  void find_face_metric();
  void find_balance();
  [[nodiscard]] Parabola::Steps pressure_steps(Index place, const Parabola& parabola,
                                               double kept) const;
  [[nodiscard]] FaceMatter matter_at(Index place, Index side) const;
  [[nodiscard]] std::array<FaceMatter, 2> sides_of(Index face, const Outside& outside) const;

  const MeasuredMesh* mesh_ = nullptr;
  const AxisCells* axis_cells_ = nullptr;
  Index axis_ = 0;
  Index start_ = 0;  ///< The position of place 0.
  Index size_ = 0;
  std::array<Index, 2> inside_{};  ///< The first and the last place that no open wall hides.
  bool has_fuel_ = false;

  // All of these start at place -margin.
  std::vector<Index> cells_;

  /// The components of velocity and shift that the axis lengthens are divided by the arm, so that
  /// a rigid rotation is constant.
  std::array<std::vector<double>, FlowSample::entries> rows_;
  std::vector<CellMetric> face_metric_;   ///< Its shift is divided likewise.
  std::vector<Parabola::Steps> balance_;  ///< balanced_pressure() less the cell's own.
  std::vector<std::array<Reconstructed, 2>> sides_;
  std::vector<char> lies_along_shock_;
};

}  // namespace nuboltz
