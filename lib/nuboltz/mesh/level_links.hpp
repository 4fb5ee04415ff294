#pragma once

#include <nuboltz/mesh/mesh.hpp>

namespace nuboltz {

/// Joins each face at which a local cell meets a coarser one to the part of that cell's face which
/// it covers. A mesh of one level has neither.
class LevelLinks {
 public:
  struct Part {
    Face face;   ///< That of the coarse, local cell.
    Index fine;  ///< The cell or ghost beyond it.
  };

  /// Collective.
  explicit LevelLinks(const Mesh& mesh);

  /// Both lists are in the order of the faces.
  [[nodiscard]] const std::vector<Face>& fine_faces() const { return fine_faces_; }
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }

  /// Copies a row of doubles from each fine face to its part. Collective, on a refined mesh.
  void send(const void* of_fine_faces, void* of_parts, Index doubles) const {
    sources_.broadcast(of_fine_faces, of_parts, doubles);
  }

 private:
  std::vector<Face> fine_faces_;
  std::vector<Part> parts_;
  petsc::StarForest sources_;
};

}  // namespace nuboltz
