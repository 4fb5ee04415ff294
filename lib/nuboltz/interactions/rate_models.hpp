#pragma once

#include <memory>
#include <nuboltz/microphysics/nulib_table.hpp>
#include <nuboltz/setup/interaction_settings.hpp>

namespace nuboltz {

/// What a source of rates is made from.
struct RateModelInput {
  const RateRequest& request;
  const InteractionSettings& settings;
  std::optional<NulibTable>& table;  ///< That of -opacity_table, which the model may consume.
};

/// The model that -rate_source names. Throws InputError.
std::unique_ptr<RateModel> make_rate_model(const RateModelInput& input);

}  // namespace nuboltz
