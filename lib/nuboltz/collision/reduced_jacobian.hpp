#pragma once

#include <nuboltz/collision/reduced_system.hpp>

namespace nuboltz {

/// The Jacobian of a ReducedSystem, which is the Woodbury reduction of the full one. It is never
/// stored: for modes j, k and groups g, h it is
///   J = delta_gh S_jk(g) - P_jk(g) B_k(g, h) - Q_jk(g) A_k(g, h),
/// and only the small matrices S, P and Q depend on the unknowns.
class ReducedJacobian {
 public:
  explicit ReducedJacobian(const ReducedSystem& system);

  /// Takes the derivative at the system's last evaluation.
  void linearise();

  void multiply(const double* vector, double* product);
  void multiply_transposed(const double* vector, double* product);
  void diagonal(double* entries) const;

  /// Consecutive groups that are coupled to no others, with all their modes.
  struct Block {
    Index first_group;
    Index groups;
    const Coupling* coupling;  ///< Null for a single group without one.
  };

  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }
  [[nodiscard]] Index modes() const { return modes_; }

  /// The position among all unknowns of one of a block's, which are ordered [mode][group].
  [[nodiscard]] Index unknown(const Block& block, Index position) const {
    return position / block.groups * groups_ + block.first_group + position % block.groups;
  }

  /// Sets the block's entries, column by column.
  void assemble(const Block& block, double* entries) const;

 private:
  [[nodiscard]] Index pair(Index row_mode, Index column_mode) const {
    return (row_mode * modes_ + column_mode) * groups_;
  }
  void find_blocks();
  void integrate_pair(Index first, Index second);

  const ReducedSystem& system_;
  Index modes_;
  Index groups_;
  std::vector<Block> blocks_;

  // [row mode][column mode][group]
  std::vector<double> own_;       ///< S
  std::vector<double> gain_;      ///< P
  std::vector<double> blocking_;  ///< Q

  // [mode][group]
  std::vector<double> gain_work_;
  std::vector<double> blocking_work_;
};

}  // namespace nuboltz
