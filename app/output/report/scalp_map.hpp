// Patterns on a head that is seen from above, in SVG.
#pragma once

#include "bayesjd/app/output/report/channel_values.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

class ScalpMap {
 public:
  // From the file's positions, or else from the names. Empty if too few channels have one.
  static std::optional<ScalpMap> of(const std::vector<std::string>& names,
                                    std::vector<std::optional<Position>> positions);

  // The pattern, with a cross wherever its interval includes 0, and beside it its sd.
  std::string render(const ChannelValues& pattern) const;

  std::vector<Index> placed;  // the channels that have a position

 private:
  // A square of cells around the head, with the spline's terms at each that is near an electrode.
  struct Grid {
    Index side;
    std::vector<Index> cells;  // row by row
    Matrix terms;
  };

  Vector terms_at(const Eigen::Vector2d& point) const;
  Grid make_grid(Index side) const;
  std::string coloured(const Grid& grid, const Vector& values, double largest, bool grey) const;
  std::string electrodes(const ChannelValues& pattern) const;

  Matrix points_;  // 2 x placed, in a head of radius 1, with y downwards
  Matrix solver_;  // values to the spline's coefficients
  Grid fine_;
  Grid coarse_;
};

}  // namespace bayesjd::internal
