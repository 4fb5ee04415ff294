#pragma once

#include <nuboltz/petsc/check.hpp>
#include <span>
#include <utility>

namespace nuboltz::petsc {

/// Owns a PETSc object, such as Handle<Vec, VecDestroy>, and passes for it in calls.
template <class Object, PetscErrorCode (*Destroy)(Object*)>
class Handle {
 public:
  Handle() = default;
  Handle(Handle&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~Handle() { static_cast<void>(Destroy(&object_)); }

  /// Where a creating call puts the object.
  Object* target() {
    check(Destroy(&object_));
    return &object_;
  }

  operator Object() const { return object_; }

 private:
  Object object_ = nullptr;
};

using Vector = Handle<Vec, VecDestroy>;
using Matrix = Handle<Mat, MatDestroy>;

/// The local entries of a vector for the length of a scope, as `const double` or `double`.
template <class Value>
class Entries {
 public:
  explicit Entries(Vec vector) : vector_(vector) {
    check(VecGetLocalSize(vector_, &size_));
    if constexpr (std::is_const_v<Value>) {
      check(VecGetArrayRead(vector_, &data_));
    } else {
      check(VecGetArray(vector_, &data_));
    }
  }
  ~Entries() {
    if constexpr (std::is_const_v<Value>) {
      static_cast<void>(VecRestoreArrayRead(vector_, &data_));
    } else {
      static_cast<void>(VecRestoreArray(vector_, &data_));
    }
  }
  Entries(const Entries&) = delete;
  Entries& operator=(const Entries&) = delete;

  [[nodiscard]] Value* data() const { return data_; }
  [[nodiscard]] std::span<Value> span() const { return {data_, static_cast<std::size_t>(size_)}; }

 private:
  Vec vector_;
  Value* data_ = nullptr;
  PetscInt size_ = 0;
};

using ReadEntries = Entries<const double>;
using WriteEntries = Entries<double>;

/// Whether the object has the named implementation, such as TSARKIMEX.
template <class Object>
bool has_type(Object object, const char* type) {
  PetscBool same = PETSC_FALSE;
  check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(object), type, &same));
  return same == PETSC_TRUE;
}

template <class Object>
std::string type_name(Object object) {
  const char* name = nullptr;
  check(PetscObjectGetType(reinterpret_cast<PetscObject>(object), &name));
  return name != nullptr ? name : "none";
}

}  // namespace nuboltz::petsc
