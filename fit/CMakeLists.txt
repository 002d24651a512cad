bayesjd_layer(fit
  arena_fit.cpp
  bootstrap.cpp
  directions.cpp
  estimates.cpp
  fit.cpp
  frame_model.cpp
  frame_probe.cpp
  mixing_model.cpp
  mixing_probe.cpp
  model_kind.cpp
  pilot.cpp
  result.cpp
  robust.cpp
  sphering.cpp
  units.cpp
  validate.cpp
  verdict.cpp
  warnings.cpp)
bayesjd_register(fit ModelKind kind
  orthogonal
  nonorthogonal)
target_link_libraries(bayesjd_fit PUBLIC bayesjd_engine bayesjd_signals)
target_compile_definitions(bayesjd_fit PRIVATE BAYESJD_VERSION="${PROJECT_VERSION}")
