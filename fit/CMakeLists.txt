bayesjd_layer(fit
  arena_fit.cpp
  bootstrap.cpp
  estimates.cpp
  fit.cpp
  frame_model.cpp
  frame_probe.cpp
  model_kind.cpp
  result.cpp
  robust.cpp
  units.cpp
  validate.cpp
  verdict.cpp
  warnings.cpp)
bayesjd_register(fit ModelKind kind
  orthogonal)
target_link_libraries(bayesjd_fit PUBLIC bayesjd_engine bayesjd_signals)
target_compile_definitions(bayesjd_fit PRIVATE BAYESJD_VERSION="${PROJECT_VERSION}")
