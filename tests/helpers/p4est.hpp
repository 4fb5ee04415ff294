#pragma once

#include <helpers/checks.hpp>
#include <nuboltz/mesh/forest.hpp>

namespace nuboltz::test {

inline bool lacks_p4est() {
  const Faces faces = uniform_faces(0, 1, 4);
  return is_refused(
      [&] {
        forest_with_splits(Geometry(Coordinates::cartesian, {faces, faces}), 4, 2, {});
      },
      "p4est");
}

}  // namespace nuboltz::test
