bayesjd_layer(fit
  arena_fit.cpp
  estimates.cpp
  fit.cpp
  frame_model.cpp
  model_kind.cpp
  result.cpp
  validate.cpp
  warnings.cpp)
bayesjd_register(fit ModelKind kind
  orthogonal)
target_link_libraries(bayesjd_fit PUBLIC bayesjd_engine)
target_compile_definitions(bayesjd_fit PRIVATE BAYESJD_VERSION="${PROJECT_VERSION}")
