#pragma once

#include <petscsys.h>

#include <nuboltz/tables/eos_source.hpp>

namespace nuboltz::test {

inline const EosSource& builtin_source() {
  static const EosSource source("", true);
  static_cast<void>(source.load(PETSC_COMM_SELF));
  return source;
}

/// The built-in table with its outer layers.
inline const EnvelopeEos& builtin_envelope() {
  return dynamic_cast<const EnvelopeEos&>(*builtin_source().whole());
}

}  // namespace nuboltz::test
