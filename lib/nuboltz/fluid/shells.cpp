#include <nuboltz/fluid/shells.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {

Shells::Shells(Faces cell_faces, bool planar) : faces(std::move(cell_faces)), is_planar(planar) {
  if (cells() < 4 || !is_increasing(faces)) {
    throw InputError("gravity and hydrodynamics need at least 4 cells with increasing faces");
  }
  if (!is_planar && faces.front() != 0) {
    throw InputError("the mesh starts at r = ", faces.front(),
                     " km; gravity and hydrodynamics need it to start at 0");
  }
  for (Index cell = 0; cell < cells(); ++cell) {
    const double lower = faces[cell];
    const double upper = faces[cell + 1];
    volumes.push_back(volume(lower, upper));
    centroids.push_back(mean(lower, upper, [](double r) { return r; }));
    mean_squares.push_back(mean(lower, upper, [](double r) { return r * r; }));
  }
}

}  // namespace nuboltz
