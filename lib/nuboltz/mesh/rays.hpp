#pragma once

#include <nuboltz/mesh/mesh.hpp>

namespace nuboltz {

/// Lines from the centre of a mesh to its edge, and the cells that they cross. Every rank has all
/// of them. On a spherical mesh they follow its columns of cells.
class Rays {
 public:
  struct Ray {
    double weight;  ///< Its share of the solid angle that the mesh covers.
    Range cosines;  ///< Those of theta, between which it stands for all.
    Index first;    ///< Where its cells start in the result of gathered().
    Faces faces;    ///< The radii at which it enters and leaves them.

    template <class Item>
    [[nodiscard]] std::vector<Item> of(const std::vector<Item>& all) const {
      return {all.begin() + first, all.begin() + first + cell_count(faces)};
    }
  };

  /// The mesh is one that has_centre(). Collective.
  explicit Rays(const Mesh& mesh);

  [[nodiscard]] const std::vector<Ray>& all() const { return rays_; }

  /// The number of the ray that stands for a position in x, y and z.
  [[nodiscard]] Index towards(const Vector3& position) const;

  /// The value_of() each own cell, for the cells of all rays. Collective.
  template <class Function>
  [[nodiscard]] auto gathered(const Function& value_of) const {
    using Item = std::decay_t<decltype(value_of(Index{}))>;
    static_assert(sizeof(Item) % sizeof(double) == 0);
    std::vector<Item> own(own_cells_);
    for (Index cell = 0; cell < own_cells_; ++cell) {
      own[cell] = value_of(cell);
    }
    std::vector<Item> all(size_);
    constexpr std::size_t bytes = sizeof(Item);
    sources_.broadcast(own.data(), all.data(), bytes / sizeof(double));
    return all;
  }

 private:
  std::array<Faces, 2> cones_;  ///< Their faces in theta and phi.
  std::vector<Ray> rays_;
  Index own_cells_;
  Index size_ = 0;
  petsc::StarForest sources_;
};

/// Radial faces that resolve a mesh with a centre, and reach its farthest corner. A sphere's are
/// its own.
Faces radii_around(const Geometry& geometry);

}  // namespace nuboltz
