#pragma once

#include <functional>
#include <string>

namespace chorus {

struct Request {
  std::string method = "GET";
  std::string target;  ///< With its query.
  std::string body;
};

struct Response {
  int status = 200;
  std::string body;
  std::string type = "application/json";
};

}  // namespace chorus
