#include <nuboltz/interactions/rate_models.hpp>
#include <nuboltz/microphysics/builtin_rates.hpp>
#include <nuboltz/microphysics/table_rates.hpp>

namespace nuboltz {
namespace {

using RateModelFactory = std::unique_ptr<RateModel> (*)(const RateModelInput&);

std::unique_ptr<RateModel> make_builtin_rates(const RateModelInput& input) {
  return std::make_unique<BuiltinRates>(input.request,
                                        input.settings.physics.value_or(WeakPhysics::corrected()));
}

std::unique_ptr<RateModel> make_table_rates(const RateModelInput& input) {
  if (!input.table) {
    throw InputError("-rate_source table: needs -opacity_table");
  }
  return std::make_unique<TableRates>(std::move(*input.table), input.request);
}

const Registry<RateModelFactory>& rate_models() {
  static const Registry<RateModelFactory> models{{"builtin", make_builtin_rates},
                                                 {"table", make_table_rates}};
  return models;
}

}  // namespace

std::unique_ptr<RateModel> make_rate_model(const RateModelInput& input) {
  const std::string name = input.settings.source.value_or(input.table ? "table" : "builtin");
  const RateModelFactory* factory = rate_models().find(name);
  if (factory == nullptr) {
    throw InputError("-rate_source: got '", name, "', expected one of ",
                     joined(rate_models().names(), ", "));
  }
  return (*factory)(input);
}

}  // namespace nuboltz
