#include <nuboltz/diagnostics/diagnostics.hpp>

namespace nuboltz {
namespace {

using WatcherFactory = std::function<std::unique_ptr<Diagnostic>(const Watched&)>;

Registry<WatcherFactory>& diagnostic_factories() {
  static Registry<WatcherFactory> factories{{"coupled_books", make_coupled_books},
                                            {"collapse", make_collapse_diagnostic},
                                            {"spherical_star", make_star_diagnostic},
                                            {"moving_beyond_sphere", make_flow_diagnostic},
                                            {"forming_black_hole", make_black_hole_diagnostic},
                                            {"flavour_crossings", make_flavour_diagnostic}};
  return factories;
}

}  // namespace

void register_diagnostic(const std::string& name, DiagnosticFactory factory) {
  diagnostic_factories().add(name, [make = std::move(factory)](const Watched& watched) {
    return make(watched.simulation);
  });
}

Diagnostics::Diagnostics(const Watched& watched) {
  for (const auto& [name, make] : diagnostic_factories()) {
    if (std::unique_ptr<Diagnostic> diagnostic = make(watched)) {
      all_.emplace_back(name, std::move(diagnostic));
    }
  }
}

void Diagnostics::after_step() {
  for (const auto& [name, diagnostic] : all_) {
    diagnostic->after_step();
  }
}

Diagnostic::Values Diagnostics::columns() {
  Values values;
  for (const auto& [name, diagnostic] : all_) {
    std::ranges::move(diagnostic->columns(), std::back_inserter(values));
  }
  return values;
}

std::vector<std::pair<std::string, Diagnostic::Values>> Diagnostics::summary() {
  std::vector<std::pair<std::string, Values>> objects;
  for (const auto& [name, diagnostic] : all_) {
    std::ranges::move(diagnostic->summary(), std::back_inserter(objects));
  }
  return objects;
}

std::vector<std::string> Diagnostics::events() const {
  std::vector<std::string> names;
  for (const auto& [name, diagnostic] : all_) {
    if (std::string happened = diagnostic->event(); !happened.empty()) {
      names.push_back(std::move(happened));
    }
  }
  return names;
}

bool Diagnostics::wants_row() const {
  return std::ranges::any_of(all_, [](const auto& item) { return item.second->wants_row(); });
}

double Diagnostics::end_time() const {
  double time = Range::unbounded;
  for (const auto& [name, diagnostic] : all_) {
    time = std::min(time, diagnostic->end_time());
  }
  return time;
}

std::string Diagnostics::progress_text() const {
  std::string words;
  for (const auto& [name, diagnostic] : all_) {
    words += diagnostic->progress_text();
  }
  return words;
}

std::string Diagnostics::closing_text() {
  std::string words;
  for (const auto& [name, diagnostic] : all_) {
    words += diagnostic->closing_text();
  }
  return words;
}

void Diagnostics::archive(RunArchive& archive) {
  for (const auto& [name, diagnostic] : all_) {
    diagnostic->archive(archive);
    const NamedNumbers numbers = diagnostic->state();
    // A snapshot from a program without this diagnostic leaves it as it was made.
    if (!numbers.empty() && archive.has("diagnostics/" + name, true)) {
      archive.whole("diagnostics/" + name, numbers);
    }
  }
}

}  // namespace nuboltz
