// Walks an XML document, through Expat.
#pragma once

#include <functional>
#include <string_view>

namespace bayesjd::internal {

// Names come without their namespace prefix.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}

  // Empty if it is not there.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

struct XmlVisitor {
  std::function<void(std::string_view name, const XmlAttributes& attributes)> open;

  // `content` is the text since the last tag.
  std::function<void(std::string_view name, std::string_view content)> close;
};

// Refuses a document that is not well formed, or that has a document type and so may have entities.
void walk_xml(std::string_view document, const XmlVisitor& visitor);

}  // namespace bayesjd::internal
