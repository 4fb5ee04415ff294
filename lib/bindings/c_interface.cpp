#include <nuboltz/nuboltz.h>

#include <nuboltz/hosts/host.hpp>
#include <nuboltz/hosts/host_eos.hpp>

struct nuboltz_simulation {
  nuboltz::Host host;
  std::string notes{};
};

namespace {

using nuboltz::Host;
using nuboltz::Index;
using nuboltz::InputError;

thread_local std::string last_error;

template <class Body>
int status_of(const Body& body) noexcept {
  try {
    body();
    return 0;
  } catch (const std::exception& error) {
    last_error = error.what();
    return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
  }
}

template <class Item>
Item* required(Item* pointer, const char* name) {
  if (pointer == nullptr) {
    throw InputError(name, " is NULL");
  }
  return pointer;
}

template <class Item>
std::span<Item> array_of(Item* values, int64_t size) {
  if (size < 0) {
    throw InputError("the size of an array is ", size);
  }
  return {size > 0 ? required(values, "an array") : values, static_cast<std::size_t>(size)};
}

template <class Body>
int with_host(nuboltz_simulation* simulation, const Body& body) noexcept {
  return status_of([&] {
    if (nuboltz::have_libraries_ended()) {
      throw InputError("MPI or PETSc has already been finalised");
    }
    body(required(simulation, "the simulation")->host);
  });
}

}  // namespace

const char* nuboltz_error() { return last_error.c_str(); }

int nuboltz_create(MPI_Comm comm, const char* options, nuboltz_simulation** simulation) {
  return status_of([&] {
    *required(simulation, "the place for the simulation") = nullptr;
    nuboltz::start_libraries();
    *simulation = new nuboltz_simulation{
        {comm, nuboltz::words_of_lines(options != nullptr ? options : "", "the options")}};
  });
}

int nuboltz_create_fortran(MPI_Fint comm, const char* options, nuboltz_simulation** simulation) {
  const int status = status_of(nuboltz::start_libraries);
  return status != 0 ? status : nuboltz_create(MPI_Comm_f2c(comm), options, simulation);
}

void nuboltz_destroy(nuboltz_simulation* simulation) {
  if (!nuboltz::have_libraries_ended()) {
    delete simulation;
  }
}

int nuboltz_set_block(nuboltz_simulation* simulation, const int64_t* first, const int64_t* count) {
  return with_host(simulation, [&](Host& host) {
    nuboltz::Block block{};
    std::ranges::copy(array_of(first, 3), block.first.begin());
    std::ranges::copy(array_of(count, 3), block.count.begin());
    host.set_cells(block);
  });
}

int nuboltz_set_cells(nuboltz_simulation* simulation, const int64_t* cells, int64_t size) {
  return with_host(simulation, [&](Host& host) {
    const std::span<const int64_t> list = array_of(cells, size);
    host.set_cells(std::vector<Index>(list.begin(), list.end()));
  });
}

int nuboltz_set(nuboltz_simulation* simulation, const char* name, const double* values,
                int64_t size) {
  return with_host(simulation, [&](Host& host) {
    host.set(required(name, "the name"), array_of(values, size));
  });
}

int nuboltz_start(nuboltz_simulation* simulation) {
  return with_host(simulation, [](Host& host) { host.start(); });
}

const char* nuboltz_notes(nuboltz_simulation* simulation) {
  const int status = with_host(simulation, [&](const Host& host) {
    simulation->notes.clear();
    for (const std::string& note : host.notes()) {
      simulation->notes += "Note: " + note + "\n";
    }
    for (const std::string& warning : host.warnings()) {
      simulation->notes += "Warning: " + warning + "\n";
    }
  });
  return status == 0 ? simulation->notes.c_str() : "";
}

int nuboltz_size(nuboltz_simulation* simulation, const char* name, int64_t* size) {
  return with_host(simulation, [&](Host& host) {
    *required(size, "the place for the size") = host.size(required(name, "the name"));
  });
}

int nuboltz_get(nuboltz_simulation* simulation, const char* name, double* values, int64_t size) {
  return with_host(simulation, [&](Host& host) {
    host.get(required(name, "the name"), array_of(values, size));
  });
}

int nuboltz_clock(nuboltz_simulation* simulation, double* time, int64_t* steps) {
  return with_host(simulation, [&](Host& host) {
    *required(time, "the place for the time") = host.simulation().time();
    *required(steps, "the place for the steps") = host.simulation().steps();
  });
}

int nuboltz_plan_step(nuboltz_simulation* simulation, double time, double longest,
                      double* duration) {
  return with_host(simulation, [&](Host& host) {
    *required(duration, "the place for the step") = host.plan_step(time, longest);
  });
}

int nuboltz_step(nuboltz_simulation* simulation, double duration) {
  return with_host(simulation, [&](Host& host) { host.step(duration); });
}

int nuboltz_advance_to(nuboltz_simulation* simulation, double time) {
  return with_host(simulation, [&](Host& host) { host.advance_to(time); });
}

int nuboltz_solve_stationary(nuboltz_simulation* simulation, double tolerance) {
  return with_host(simulation, [&](Host& host) {
    host.solve_stationary(tolerance != 0 ? std::optional(tolerance) : std::nullopt);
  });
}

int nuboltz_write(nuboltz_simulation* simulation, const char* path) {
  return with_host(simulation, [&](Host& host) { host.write(required(path, "the path"), false); });
}

int nuboltz_checkpoint(nuboltz_simulation* simulation, const char* path) {
  return with_host(simulation, [&](Host& host) { host.write(required(path, "the path"), true); });
}

int nuboltz_eos(nuboltz_simulation* simulation, int given, nuboltz_state* state) {
  return with_host(simulation, [&](Host& host) {
    if (given < NUBOLTZ_TEMPERATURE || given > NUBOLTZ_ENTROPY) {
      throw InputError("given is ", given, ", expected NUBOLTZ_TEMPERATURE, _ENERGY or _ENTROPY");
    }
    nuboltz_state& own = *required(state, "the state");
    const auto [heat, matter] =
        nuboltz::state_at(host.eos(), {own.density, own.temperature, own.electron_fraction},
                          static_cast<nuboltz::EosGiven>(given),
                          std::array{own.temperature, own.energy, own.entropy}[given]);
    own = {own.density,  heat.temperature, own.electron_fraction,    heat.energy,
           heat.entropy, heat.pressure,    heat.sound_speed_squared, matter.mu_e,
           matter.mu_hat};
  });
}
