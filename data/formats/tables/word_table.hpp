// Reads a table that may hold no numbers at all, such as a design, as people save it.
#pragma once

#include "bayesjd/data/formats/tables/text_table.hpp"

namespace bayesjd::internal {

// `options.heading` shows the delimiter and the header, which numbers show in other tables.
Table parse_word_table(std::string_view bytes, const TextOptions& options);

// The same for cells that a caller has in memory. The columns have one length.
Table table_of_columns(const std::vector<std::string>& names,
                       const std::vector<std::vector<std::string>>& columns);

}  // namespace bayesjd::internal
