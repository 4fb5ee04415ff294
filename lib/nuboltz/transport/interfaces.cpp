#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/transport/interfaces.hpp>

namespace nuboltz {

Interfaces::Interfaces(const PhaseSpace& space) : mesh_(space.mesh), bins_(space.bins_per_cell()) {
  if (!mesh_.is_refined()) {
    return;
  }
  const Index faces = 2 * mesh_.dimension();
  const Index cells = mesh_.own_cells();
  std::vector<double> numbers(faces * (cells + mesh_.ghosts().size()));
  for (Index entry = 0; entry < faces * cells; ++entry) {
    if (const Face face{entry / faces, entry % faces / 2, entry % 2};
        mesh_.beyond(face) == Beyond::coarser) {
      numbers[entry] = static_cast<double>(fine_faces_.size());
      fine_faces_.push_back(face);
    }
  }
  mesh_.fill_ghosts(numbers.data(), numbers.data() + faces * cells, faces * sizeof(double));
  std::vector<PetscSFNode> owners;
  first_parts_.assign(cells + 1, 0);
  for (Index entry = 0; entry < faces * cells; ++entry) {
    const Face face{entry / faces, entry % faces / 2, entry % 2};
    for (const Index fine :
         mesh_.beyond(face) == Beyond::finer ? mesh_.across(face) : std::span<const Index>()) {
      parts_.push_back({face.axis, face.side, fine, std::ssize(parts_), {}});
      owners.push_back(
          {fine < cells ? rank_in(mesh_.comm()) : mesh_.ghost_owners()[fine - cells].rank,
           static_cast<PetscInt>(numbers[faces * fine + 2 * face.axis + 1 - face.side])});
    }
    first_parts_[face.cell + 1] = std::ssize(parts_);
  }
  sources_ = petsc::StarForest(mesh_.comm(), std::ssize(fine_faces_), owners);
  fine_fluxes_.resize(fine_faces_.size() * bins_);
  fluxes_.resize(parts_.size() * bins_);
}

void Interfaces::set_background(const FrameHistory& frames) {
  if (!mesh_.is_refined()) {
    return;
  }
  std::vector<FaceCoefficients> fine;
  for (const Face& face : fine_faces_) {
    fine.push_back(face_coefficients(mesh_, frames, face));
  }
  std::vector<FaceCoefficients> taken(parts_.size());
  sources_.broadcast(fine.data(), taken.data(), sizeof(FaceCoefficients) / sizeof(double));
  for (FacePart& part : parts_) {
    part.face = taken[part.row];
  }
}

std::span<const FacePart> Interfaces::parts_of(Index cell) const {
  return parts_.empty() ? std::span<const FacePart>()
                        : std::span(parts_.data() + first_parts_[cell],
                                    parts_.data() + first_parts_[cell + 1]);
}

void Interfaces::share_fluxes() {
  if (mesh_.is_refined()) {
    sources_.broadcast(fine_fluxes_.data(), fluxes_.data(), bins_);
  }
}

}  // namespace nuboltz
