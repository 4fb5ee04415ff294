#pragma once

#include <nuboltz/fluid/parabola.hpp>
#include <nuboltz/fluid/shells.hpp>

namespace nuboltz {

/// A Parabola in each shell. Values continue evenly or oddly through r = 0, and as constants past
/// any other end.
class ShellParabolas {
 public:
  enum class Parity { even, odd };

  using Steps = Parabola::Steps;

  explicit ShellParabolas(const Shells& shells);

  [[nodiscard]] std::vector<Steps> steps(std::span<const double> means,
                                         Parity parity = Parity::even) const;

  /// For each cell, the share of its steps that is kept: 1 in smooth flow, and 0 in a strong shock
  /// or at a surface. The units are those of c = 1.
  [[nodiscard]] std::vector<double> flattening(std::span<const double> densities,
                                               std::span<const double> pressures,
                                               std::span<const double> velocities) const;

 private:
  /// The means, continued by two more cells at each end.
  [[nodiscard]] std::vector<double> padded(std::span<const double> means, Parity parity) const;

  bool is_planar_;
  std::vector<Parabola> parabolas_;
};

}  // namespace nuboltz
