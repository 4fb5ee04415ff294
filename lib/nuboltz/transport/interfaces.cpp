#include <nuboltz/transport/interfaces.hpp>
#include <numeric>

namespace nuboltz {

Interfaces::Interfaces(const PhaseSpace& space)
    : mesh_(space.mesh), bins_(space.bins_per_cell()), links_(mesh_) {
  first_parts_.assign(links_.parts().empty() ? 0 : mesh_.own_cells() + 1, 0);
  for (const auto& [face, fine] : links_.parts()) {
    parts_.push_back({face.axis, face.side, fine, std::ssize(parts_), {}});
    ++first_parts_[face.cell + 1];
  }
  std::partial_sum(first_parts_.begin(), first_parts_.end(), first_parts_.begin());
  fine_fluxes_.resize(fine_faces().size() * bins_);
  fluxes_.resize(parts_.size() * bins_);
}

void Interfaces::set_background(const FrameHistory& frames) {
  if (!mesh_.is_refined()) {
    return;
  }
  std::vector<FaceCoefficients> fine;
  for (const Face& face : fine_faces()) {
    fine.push_back(face_coefficients(mesh_, frames, face));
  }
  std::vector<FaceCoefficients> taken(parts_.size());
  links_.send(fine.data(), taken.data(), sizeof(FaceCoefficients) / sizeof(double));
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
    links_.send(fine_fluxes_.data(), fluxes_.data(), bins_);
  }
}

}  // namespace nuboltz
