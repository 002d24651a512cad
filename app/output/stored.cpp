#include "bayesjd/app/output/stored.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"

namespace bayesjd::internal {

Json read_stored(const Path& path, Index newest_version) {
  return at_place(path.string(), [&] {
    Json document = parse_json(read_file(path, max_text_bytes));
    if (!document.is_object() || !document["format_version"].is_number_unsigned())
      refuse("was not written by bayesjd; give a result folder");
    if (document["format_version"] > newest_version) {
      refuse("has format version ", on_one_line(document["format_version"]),
             ", newer than this bayesjd reads; install a newer one");
    }
    return document;
  });
}

}  // namespace bayesjd::internal
