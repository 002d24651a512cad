// Walks an XML document, through Expat.
#pragma once

#include <functional>
#include <string_view>

namespace bayesjd::internal {

// The attributes of an element. Their names are matched without the namespace prefix.
class XmlAttributes {
 public:
  explicit XmlAttributes(const char** pairs) : pairs_(pairs) {}

  // Returns an empty string if the attribute is missing.
  std::string_view operator[](std::string_view name) const;

 private:
  const char** pairs_;
};

struct XmlVisitor {
  std::function<void(std::string_view name, const XmlAttributes& attributes)> open;

  // `content` is the text since the last tag.
  std::function<void(std::string_view name, std::string_view content)> close;
};

// Throws if the document is malformed or has a DOCTYPE, since that could define entities.
void walk_xml(std::string_view document, const XmlVisitor& visitor);

}  // namespace bayesjd::internal
