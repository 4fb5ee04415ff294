#pragma once

#include <nuboltz/collision/cell_equation.hpp>

namespace nuboltz {

/// A cell's equation as a nonlinear system for an SNES. The unknowns are [row][group], in units of
/// the cell's typical f. The equations are scaled so that the residual estimates their error.
class CellSystem {
 public:
  /// Consecutive groups that are coupled to no others, with all their rows.
  struct Block {
    Index first_group;
    Index groups;

    [[nodiscard]] bool holds(Index group) const {
      return group >= first_group && group < first_group + groups;
    }
  };

  CellSystem(CellEquation& equation, Index rows) : equation_(equation), rows_(rows) {}
  CellSystem(const CellSystem&) = delete;
  CellSystem& operator=(const CellSystem&) = delete;
  virtual ~CellSystem() = default;

  [[nodiscard]] Index size() const { return rows_ * equation_.shape.groups; }

  /// The unknowns of the initial f.
  virtual void guess(double* unknowns) const = 0;

  /// Returns false if the unknowns lie so far from any f in [0, 1] that there is no residual.
  virtual bool evaluate(const double* unknowns, double* residual) = 0;

  /// Moves unknowns for which there is no residual to nearby ones of an f in [0, 1].
  virtual void pull_back(double* unknowns) const = 0;

  /// At the last evaluation.
  [[nodiscard]] const std::vector<double>& f() const { return f_; }
  [[nodiscard]] const std::vector<double>& moments() const { return moments_; }

  /// How much the residual magnifies round-off.
  [[nodiscard]] virtual double stiffness() const { return equation_.stiffness; }

  /// Takes the Jacobian at the last evaluation. All that follows is about that one.
  virtual void linearise() = 0;

  virtual void multiply(const double* vector, double* product) = 0;
  virtual void diagonal(double* entries) = 0;

  /// Sets a block's entries, column by column.
  virtual void assemble(const Block& block, double* entries) const = 0;

  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }
  [[nodiscard]] Index order(const Block& block) const { return rows_ * block.groups; }

  /// The position among all unknowns of one of a block's, which are ordered [row][group].
  [[nodiscard]] Index unknown(const Block& block, Index position) const {
    return position / block.groups * equation_.shape.groups + block.first_group +
           position % block.groups;
  }

 protected:
  CellEquation& equation_;
  Index rows_;
  std::vector<double> f_ = std::vector<double>(equation_.shape.size());
  std::vector<double> moments_ = equation_.initial_moments;
  std::vector<Block> blocks_;
};

}  // namespace nuboltz
