#include <algorithm>
#include <nuboltz/background/frame_fields.hpp>
#include <nuboltz/spacetime/coordinate_basis.hpp>
#include <nuboltz/support/error.hpp>

namespace nuboltz {
namespace {

/// The places of the fields in frame_fields().
enum FramePart : Index {
  mask_part,
  lapse_part,
  conformal_part,
  metric_part,
  shift_part,
  coordinate_shift_part,
  velocity_part,
  coordinate_velocity_part
};

/// Two numbers agree within this, which admits single precision.
constexpr double agreement = 1e-5;

void copy_vector(const Vector3& vector, double* values) { std::ranges::copy(vector, values); }

/// Takes one cell's values.
class FrameTaker {
 public:
  FrameTaker(const std::vector<std::vector<double>>& values, const FrameFieldPlace& place,
             Index cell)
      : values_(values), place_(place), cell_(cell) {}

  void take(Frame& frame) const {
    if (const double* mask = of(mask_part)) {
      if (*mask != 0 && *mask != 1) {
        throw InputError(place(mask_part), " is ", *mask, ", expected 0 or 1");
      }
      frame.is_excised = *mask == 1;
    }
    if (frame.is_excised) {
      frame = {.is_excised = true};
      return;
    }
    if (const double* lapse = of(lapse_part)) {
      frame.lapse = *lapse;
    }
    take_metric(frame);
    take_vector(shift_part, coordinate_shift_part, frame, frame.shift);
    take_vector(velocity_part, coordinate_velocity_part, frame, frame.velocity);
    if (const double speed = std::sqrt(dot(frame.velocity, frame.velocity)); !(speed < 1)) {
      throw InputError(
          place(of(velocity_part) != nullptr ? velocity_part : coordinate_velocity_part),
          " has |v| = ", speed, ", expected less than 1, the speed of light");
    }
  }

 private:
  [[nodiscard]] const double* of(FramePart part) const {
    return values_[part].empty() ? nullptr : &values_[part][cell_ * frame_fields()[part].size()];
  }
  [[nodiscard]] std::string place(FramePart part) const {
    return place_(frame_fields()[part], cell_);
  }

  [[noreturn]] void refuse_both(FramePart own, FramePart general, const std::string& given,
                                const std::string& implied) const {
    throw InputError(place(own), " is ", given, ", but ", frame_fields()[general].name,
                     " makes it ", implied, "; give only one of the two");
  }

  void take_metric(Frame& frame) const {
    const double* factor = of(conformal_part);
    if (const double* entries = of(metric_part)) {
      Matrix3 metric{};
      for (Index entry = 0; entry < 9; ++entry) {
        const auto [row, column] = std::pair{entry / 3, entry % 3};
        const double opposite = entries[3 * column + row];
        if (std::abs(entries[entry] - opposite) >
            agreement * std::sqrt(std::abs(entries[4 * row] * entries[4 * column]))) {
          throw InputError(place(metric_part), " is not symmetric: its entry [", row, ", ", column,
                           "] is ", entries[entry], ", and the opposite one ", opposite);
        }
        metric[row][column] = (entries[entry] + opposite) / 2;
      }
      if (!set_spatial_metric(metric, frame)) {
        throw InputError(place(metric_part),
                         " is not positive definite: ", joined(std::span(entries, 9), " "),
                         "; /spacetime/excised leaves out cells without a metric");
      }
      if (factor != nullptr && !(std::abs(*factor / frame.conformal_factor - 1) < agreement)) {
        refuse_both(conformal_part, metric_part, text(*factor), text(frame.conformal_factor));
      }
    }
    frame.conformal_factor = factor != nullptr ? *factor : frame.conformal_factor;
  }

  void take_vector(FramePart own, FramePart general, const Frame& frame, Vector3& vector) const {
    const double* components = of(own);
    if (const double* values = of(general)) {
      vector = in_triad(frame, {values[0], values[1], values[2]});
      const auto agrees = [](double left, double right) {
        return std::abs(left - right) <= agreement * (1 + std::abs(left));
      };
      if (components != nullptr && !std::equal(vector.begin(), vector.end(), components, agrees)) {
        refuse_both(own, general, joined(std::span(components, 3), ","), joined(vector, ","));
      }
    }
    if (components != nullptr) {
      std::copy_n(components, 3, vector.begin());
    }
  }

  const std::vector<std::vector<double>>& values_;
  const FrameFieldPlace& place_;
  Index cell_;
};

}  // namespace

const std::vector<FrameField>& frame_fields() {
  static const std::vector<FrameField> fields{
      {"/spacetime", "excised", "1", 0, unit_interval, true,
       [](const Frame& frame, double* values) { *values = frame.is_excised ? 1 : 0; }},
      {"/spacetime", "lapse", "1", 0, metric_range, false,
       [](const Frame& frame, double* values) { *values = frame.lapse; }},
      {"/spacetime", "conformal_factor", "1", 0, metric_range, false,
       [](const Frame& frame, double* values) { *values = frame.conformal_factor; }},
      {"/spacetime", "spatial_metric", "1", 2, any_finite, true,
       [](const Frame& frame, double* values) {
         for (const Vector3& row : spatial_metric_of(frame)) {
           values = std::ranges::copy(row, values).out;
         }
       }},
      {"/spacetime", "shift", "c", 1, shift_range, false,
       [](const Frame& frame, double* values) { copy_vector(frame.shift, values); }},
      {"/spacetime", "coordinate_shift", "c", 1, shift_range, true,
       [](const Frame& frame, double* values) {
         copy_vector(in_coordinate_basis(frame, frame.shift), values);
       }},
      {"/matter", "velocity", "c", 1, any_finite, false,
       [](const Frame& frame, double* values) { copy_vector(frame.velocity, values); }},
      {"/matter", "coordinate_velocity", "c", 1, any_finite, true,
       [](const Frame& frame, double* values) {
         copy_vector(in_coordinate_basis(frame, frame.velocity), values);
       }}};
  return fields;
}

void take_frame_fields(const FrameFieldReader& read, const FrameFieldPlace& place,
                       std::span<Frame> frames) {
  std::vector<std::vector<double>> values;
  std::ranges::transform(frame_fields(), std::back_inserter(values), read);
  for (Index cell = 0; cell < std::ssize(frames); ++cell) {
    FrameTaker(values, place, cell).take(frames[cell]);
  }
}

}  // namespace nuboltz
