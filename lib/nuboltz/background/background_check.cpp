#include <nuboltz/background/background_check.hpp>

namespace nuboltz {
namespace {

void require_size(const PhaseSpace& space, std::string_view name, Index size, Index per_cell) {
  if (size != space.mesh.own_cells() * per_cell) {
    throw InputError("the background has ", size, " values of ", name, ", expected ", per_cell,
                     " for each of the rank's ", space.mesh.own_cells(), " cells");
  }
}

void require_within(const PhaseSpace& space, std::string_view name, Index cell, double value,
                    const Range& range) {
  if (!range.contains(value)) {
    throw InputError("the background's ", name, " is ", value, " in ", space.describe(cell),
                     ", expected a number ", range.description());
  }
}

void require_field(const PhaseSpace& space, std::string_view name, std::span<const double> values,
                   Index per_cell, const Range& range) {
  require_size(space, name, std::ssize(values), per_cell);
  for (Index entry = 0; entry < std::ssize(values); ++entry) {
    require_within(space, name, entry / per_cell, values[entry], range);
  }
}

}  // namespace

void require_valid(const PhaseSpace& space, const Background& background) {
  require_size(space, "frames", std::ssize(background.frames), 1);
  for (Index cell = 0; cell < space.mesh.own_cells(); ++cell) {
    const Frame& frame = background.frames[cell];
    require_within(space, "lapse", cell, frame.lapse, metric_range);
    require_within(space, "conformal_factor", cell, frame.conformal_factor, metric_range);
    for (const double component : frame.shift) {
      require_within(space, "shift", cell, component, shift_range);
    }
    for (const double stretch : frame.distortion.stretch) {
      require_within(space, "distortion", cell, stretch, metric_range);
    }
    for (const double shear : frame.distortion.shear) {
      require_within(space, "distortion", cell, shear, any_finite);
    }
    require_within(space, "speed", cell, std::sqrt(dot(frame.velocity, frame.velocity)),
                   below_light_speed);
  }
  for (const auto& [name, values] : background.matter) {
    const auto* const field = std::ranges::find(matter_fields, name, &MatterField::name);
    if (field == matter_fields.end()) {
      throw InputError("the background's matter has ", name, ", which is no field of /matter");
    }
    require_field(space, name, values, 1, field->range);
  }
  if (const std::optional<Opacities>& given = background.opacities) {
    const Index groups = space.momentum.groups();
    require_field(space, "absorption", given->absorption, groups, non_negative);
    require_field(space, "equilibrium_f", given->equilibrium_f, groups, non_negative);
    require_field(space, "scattering", given->scattering, groups, non_negative);
  }
}

}  // namespace nuboltz
