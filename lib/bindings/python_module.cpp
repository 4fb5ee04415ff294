// The extension nuboltz._core, behind share/python/nuboltz/_simulation.py. Arrays pass as buffers
// of doubles, so that one build serves every release of NumPy.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <nuboltz/hosts/host.hpp>
#include <nuboltz/hosts/host_eos.hpp>
#include <nuboltz/momentum/species.hpp>
#include <nuboltz/petsc/collective.hpp>

namespace {

namespace py = pybind11;
using nuboltz::Host;
using nuboltz::Index;

/// Python may collect a simulation after MPI has ended.
struct HostDeleter {
  void operator()(Host* host) const {
    if (!nuboltz::have_libraries_ended()) {
      delete host;
    }
  }
};
using HostPointer = std::unique_ptr<Host, HostDeleter>;

/// The buffer must be a contiguous array of doubles.
std::span<double> doubles_of(const py::buffer& buffer, bool is_written) {
  const py::buffer_info info = buffer.request(is_written);
  return {static_cast<double*>(info.ptr), static_cast<std::size_t>(info.size)};
}

HostPointer make_host(std::vector<std::string> arguments, std::optional<MPI_Fint> comm,
                      bool is_serial) {
  nuboltz::start_libraries();
  MPI_Comm usual = is_serial ? MPI_COMM_SELF : MPI_COMM_WORLD;
  return HostPointer(new Host(comm ? MPI_Comm_f2c(*comm) : usual, std::move(arguments)));
}

/// `values` is [point][density, temperature, Ye, the given quantity].
std::map<std::string, std::vector<double>> eos_table(Host& host, int given,
                                                     const py::buffer& values) {
  const std::span<const double> points = doubles_of(values, false);
  std::map<std::string, std::vector<double>> columns;
  for (std::size_t first = 0; first < points.size(); first += 4) {
    const auto [heat, matter] =
        nuboltz::state_at(host.eos(), {points[first], points[first + 1], points[first + 2]},
                          static_cast<nuboltz::EosGiven>(given), points[first + 3]);
    columns["pressure"].push_back(heat.pressure);
    columns["energy"].push_back(heat.energy);
    columns["entropy"].push_back(heat.entropy);
    columns["sound_speed_squared"].push_back(heat.sound_speed_squared);
    for (const nuboltz::MatterField& field : nuboltz::matter_fields) {
      columns[field.name].push_back(matter.*field.member);
    }
  }
  return columns;
}

void raise_as_python(std::exception_ptr failure) {
  const auto raise = [](const char* kind, const nuboltz::Error& error) {
    const py::object message = py::bytes(error.what()).attr("decode")("utf-8", "replace");
    PyErr_SetObject(py::module_::import("nuboltz._errors").attr(kind).ptr(), message.ptr());
  };
  try {
    std::rethrow_exception(std::move(failure));
  } catch (const nuboltz::InputError& error) {
    raise("InputError", error);
  } catch (const nuboltz::Error& error) {
    raise("RunError", error);
  }
}

}  // namespace

PYBIND11_MODULE(_core, module) {  // NOLINT
  py::register_local_exception_translator(raise_as_python);
  py::class_<Host, HostPointer>(module, "Host", py::buffer_protocol())
      .def(py::init(&make_host))
      .def_buffer([](Host& host) {  // The solver's own f.
        const std::span<const double> f = host.simulation().f();
        return py::buffer_info(f.data(), std::ssize(f));
      })
      .def("set", [](Host& host, const std::string& name,
                     const py::buffer& values) { host.set(name, doubles_of(values, false)); })
      .def("get", [](Host& host, const std::string& name,
                     const py::buffer& values) { host.get(name, doubles_of(values, true)); })
      // An error in def_buffer() would end the interpreter.
      .def("require_f", [](Host& host) { static_cast<void>(host.simulation().f()); })
      .def("take_f", &Host::take_f)
      .def("grid_shape", &Host::grid_shape)
      .def("start", &Host::start)
      .def("hold_own_block",
           [](Host& host) {
             const nuboltz::Mesh& mesh = host.simulation().space().mesh;
             host.set_cells(mesh.block());
             return std::tuple(mesh.dimension(), mesh.block().first, mesh.block().count);
           })
      .def("describe",
           [](const Host& host, const std::string& name) {
             const nuboltz::HostField& field = host.field(name);
             return std::tuple(field.unit, field.is_per_cell, field.shape);
           })
      .def("names",
           [](const Host& host) {
             std::vector<std::string> names;
             for (const auto& [name, field] : host.fields()) {
               names.push_back(name);
             }
             return names;
           })
      .def("species",
           [](const Host& host) {
             return nuboltz::species_names(host.simulation().space().momentum.species);
           })
      .def("on_any_rank",
           [](const Host& host, std::vector<double> flags) {
             nuboltz::reduce_in_place(host.simulation().space().mesh.comm(), flags, MPI_MAX);
             return flags;
           })
      .def("time", [](const Host& host) { return host.simulation().time(); })
      .def("steps", [](const Host& host) { return host.simulation().steps(); })
      .def("end_time", &Host::end_time)
      .def("moves_matter", &Host::moves_matter)
      .def("notes", &Host::notes)
      .def("warnings", &Host::warnings)
      .def("plan_step", &Host::plan_step)
      .def("step", &Host::step)
      .def("advance_to",
           [](Host& host, double time) {
             host.advance_to(time, [&] {  // An interrupt ends it between two steps.
               nuboltz::failing_together(host.simulation().space().mesh.comm(), [] {
                 if (PyErr_CheckSignals() != 0) {
                   throw py::error_already_set();
                 }
               });
             });
           })
      .def("solve_stationary",
           [](Host& host, std::optional<double> tolerance) {
             return host.solve_stationary(tolerance).iterations;
           })
      .def("write", &Host::write)
      .def("eos", &eos_table);
}
