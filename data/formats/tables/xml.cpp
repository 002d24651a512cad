#include "bayesjd/data/formats/tables/xml.hpp"

#include <expat.h>

#include <exception>
#include <memory>
#include <utility>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

std::string_view local_name(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

struct XmlWalk {
  // Expat is a C library, so exceptions are caught here and rethrown after it returns.
  template <typename Step>
  static void guarded(void* data, const Step& step) {
    XmlWalk& walk = *static_cast<XmlWalk*>(data);
    try {
      if (!walk.failure) step(walk);
    } catch (...) {
      walk.failure = std::current_exception();
      XML_StopParser(walk.parser, XML_FALSE);
    }
  }

  static void on_open(void* data, const char* name, const char** pairs) {
    guarded(data, [&](XmlWalk& walk) {
      constexpr int deepest = 256;
      if (++walk.depth > deepest) refuse("has XML that is nested too deep; save it again");
      walk.content.clear();
      if (walk.visitor.open) walk.visitor.open(local_name(name), XmlAttributes(pairs));
    });
  }

  static void on_close(void* data, const char* name) {
    guarded(data, [&](XmlWalk& walk) {
      --walk.depth;
      if (walk.visitor.close) walk.visitor.close(local_name(name), walk.content);
      walk.content.clear();
    });
  }

  static void on_text(void* data, const char* first, int length) {
    guarded(data, [&](XmlWalk& walk) { walk.content.append(first, length); });
  }

  static void on_document_type(void* data, const char* /*name*/, const char* /*system*/,
                               const char* /*id*/, int /*has_subset*/) {
    guarded(data, [](XmlWalk& /*walk*/) { refuse("has XML with a document type; save it again"); });
  }

  const XmlVisitor& visitor;
  XML_Parser parser;
  std::string content;
  int depth = 0;
  std::exception_ptr failure;
};

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair; pair += 2) {
    if (local_name(pair[0]) == name) return pair[1];
  }
  return {};
}

void walk_xml(std::string_view document, const XmlVisitor& visitor) {
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser(
      XML_ParserCreate(nullptr), XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  XmlWalk walk{visitor, parser.get()};
  XML_SetUserData(parser.get(), &walk);
  XML_SetElementHandler(parser.get(), XmlWalk::on_open, XmlWalk::on_close);
  XML_SetCharacterDataHandler(parser.get(), XmlWalk::on_text);
  XML_SetStartDoctypeDeclHandler(parser.get(), XmlWalk::on_document_type);
  do {
    const std::string_view piece = document.substr(0, 1 << 24);
    document.remove_prefix(piece.size());
    if (XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), document.empty()) ==
        XML_STATUS_OK)
      continue;
    if (walk.failure) std::rethrow_exception(walk.failure);
    refuse("has damaged XML (", XML_ErrorString(XML_GetErrorCode(parser.get())),
           "); save or copy it again");
  } while (!document.empty());
}

}  // namespace bayesjd::internal
