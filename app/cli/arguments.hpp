// The command line, parsed.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace bayesjd::cli {

struct Arguments {
  std::string command;
  std::vector<std::string> files;
  std::vector<std::string> data;
  std::string folder;                           // a stored result
  std::map<std::string, std::string> settings;  // flags as typed, by their config key
  std::string config;
  std::string shard;
  std::string out;
  int threads = 0;
  bool force = false;
  bool robust = false;
  bool json = false;
  bool quiet = false;
};

// Empty when the help or the version was asked for, and printed. Throws InputError.
std::optional<Arguments> parse_arguments(int count, char** words);

}  // namespace bayesjd::cli
