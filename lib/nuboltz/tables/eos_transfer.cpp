#include <bit>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <nuboltz/support/error.hpp>
#include <nuboltz/tables/eos_transfer.hpp>

namespace nuboltz {
namespace {

/// Visits the description and every array, in a fixed order. An unknown field is an empty array.
template <class Data, class Visit>
void for_each_eos_part(Data& data, const Visit& visit) {
  visit(data.description);
  for (auto* array : {&data.densities, &data.temperatures, &data.electron_fractions, &data.pressure,
                      &data.energy, &data.entropy, &data.sound_speed_squared, &data.mu_n}) {
    visit(*array);
  }
  for (const MatterField& field : matter_fields) {
    if (const auto known = data.matter.find(field.name); known != data.matter.end()) {
      visit(known->second);
      continue;
    }
    std::vector<double> values;
    visit(values);
    if constexpr (!std::is_const_v<Data>) {
      if (!values.empty()) {
        data.matter[field.name] = std::move(values);
      }
    }
  }
}

/// Each step is a bijection of the sum, so a change of any one value changes the result.
std::uint64_t eos_checksum(const EosData& data) {
  std::uint64_t sum = 1;
  const auto add = [&](std::uint64_t word) {
    sum = std::rotl(sum ^ word, 29) * 0x9e3779b97f4a7c15U;
  };
  for_each_eos_part(data, [&](const auto& part) {
    add(part.size());
    for (const auto value : part) {
      add(std::bit_cast<std::uint64_t>(static_cast<double>(value)));
    }
  });
  return sum;
}

template <class Value>
void write_raw(std::ostream& file, const Value* values, std::size_t count) {
  file.write(reinterpret_cast<const char*>(values),
             static_cast<std::streamsize>(count * sizeof(Value)));
}

template <class Value>
void read_raw(std::istream& file, Value* values, std::size_t count) {
  file.read(reinterpret_cast<char*>(values), static_cast<std::streamsize>(count * sizeof(Value)));
}

}  // namespace

void broadcast_eos(MPI_Comm comm, EosData& data) {
  for_each_eos_part(data, [&]<class Part>(Part& part) {
    int count = static_cast<int>(part.size());
    MPI_Bcast(&count, 1, MPI_INT, 0, comm);
    part.resize(count);
    MPI_Bcast(part.data(), count, std::is_same_v<Part, std::string> ? MPI_CHAR : MPI_DOUBLE, 0,
              comm);
  });
}

void save_eos_bytes(const EosData& data, const std::string& path) {
  std::ofstream file(path, std::ios::binary);
  for_each_eos_part(data, [&](const auto& part) {
    const std::uint64_t count = part.size();
    write_raw(file, &count, 1);
    write_raw(file, part.data(), count);
  });
  const std::uint64_t checksum = eos_checksum(data);
  write_raw(file, &checksum, 1);
  file.close();
  if (!file) {
    throw Error(path, ": cannot be written: ", std::strerror(errno));
  }
}

std::optional<EosData> load_eos_bytes(const std::string& path) {
  std::error_code failure;
  const std::uintmax_t bytes = std::filesystem::file_size(path, failure);
  if (failure) {
    return std::nullopt;
  }
  std::ifstream file(path, std::ios::binary);
  EosData data;
  for_each_eos_part(data, [&](auto& part) {
    std::uint64_t count = 0;
    read_raw(file, &count, 1);
    if (!file || count > bytes / sizeof(part[0])) {
      file.setstate(std::ios::failbit);
      return;
    }
    part.resize(count);
    read_raw(file, part.data(), count);
  });
  std::uint64_t checksum = 0;
  read_raw(file, &checksum, 1);
  if (!file || checksum != eos_checksum(data)) {
    return std::nullopt;
  }
  return data;
}

}  // namespace nuboltz
