#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#pragma GCC visibility push(default)
namespace chorus {

/// The base of all that Chorus throws. Thrown as itself when something fails while running.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Input was refused. `what()` has one line for each mistake, naming the file, the key and the rule.
class InputError : public Error {
 public:
  using Error::Error;
  explicit InputError(const std::vector<std::string>& mistakes);
};

/// A call was made in a state that does not allow it. Nothing has changed.
class StateError : public Error {
 public:
  using Error::Error;
};

}  // namespace chorus
#pragma GCC visibility pop
