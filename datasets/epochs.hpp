// An array of three axes, seen as epochs.
#pragma once

#include "bayesjd/core/types.hpp"
#include "bayesjd/io/array.hpp"

namespace bayesjd::internal {

// Trials x channels x samples, as in MNE, or channels x samples x trials, as in EEGLAB.
// The array must outlive it.
class Epochs {
 public:
  using View = Eigen::Map<const Matrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>;

  Epochs(const NumericArray& array, bool trials_last) : array_(array), last_(trials_last) {}

  Index trials() const { return array_.shape[last_ ? 2 : 0]; }
  Index channels() const { return array_.shape[last_ ? 0 : 1]; }
  Index length() const { return array_.shape[last_ ? 1 : 2]; }

  // Samples x channels.
  View operator[](Index trial) const {
    const Index step = last_ ? trials() : 1;
    const Index first = last_ ? trial : trial * channels() * length();
    return {array_.values.data() + first, length(), channels(), {length() * step, step}};
  }

 private:
  const NumericArray& array_;
  bool last_;
};

}  // namespace bayesjd::internal
