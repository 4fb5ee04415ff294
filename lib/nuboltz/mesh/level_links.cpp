#include <nuboltz/mesh/level_links.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace nuboltz {

LevelLinks::LevelLinks(const Mesh& mesh) {
  if (!mesh.is_refined()) {
    return;
  }
  const Index faces = 2 * mesh.dimension();
  const Index cells = mesh.own_cells();
  std::vector<double> numbers(faces * (cells + mesh.ghosts().size()));
  for (Index entry = 0; entry < faces * cells; ++entry) {
    if (const Face face{entry / faces, entry % faces / 2, entry % 2};
        mesh.beyond(face) == Beyond::coarser) {
      numbers[entry] = static_cast<double>(fine_faces_.size());
      fine_faces_.push_back(face);
    }
  }
  mesh.fill_ghosts(numbers.data(), numbers.data() + faces * cells, faces * sizeof(double));
  std::vector<PetscSFNode> owners;
  for (Index entry = 0; entry < faces * cells; ++entry) {
    const Face face{entry / faces, entry % faces / 2, entry % 2};
    for (const Index fine :
         mesh.beyond(face) == Beyond::finer ? mesh.across(face) : std::span<const Index>()) {
      parts_.push_back({face, fine});
      owners.push_back(
          {fine < cells ? rank_in(mesh.comm()) : mesh.ghost_owners()[fine - cells].rank,
           static_cast<PetscInt>(numbers[faces * fine + 2 * face.axis + 1 - face.side])});
    }
  }
  sources_ = petsc::StarForest(mesh.comm(), std::ssize(fine_faces_), owners);
}

}  // namespace nuboltz
