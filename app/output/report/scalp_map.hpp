// Draws scalp maps in SVG, with the head seen from above.
#pragma once

#include "bayesjd/app/output/report/channel_values.hpp"
#include "bayesjd/data/formats/table.hpp"

namespace bayesjd::internal {

class ScalpMap {
 public:
  // Uses the file's positions, or else the channel names. Returns nothing if too few can be placed.
  static std::optional<ScalpMap> of(const std::vector<std::string>& names,
                                    std::vector<std::optional<Position>> positions);

  // Draws the pattern and a map of its sd. A cross marks each channel whose interval includes 0.
  std::string render(const ChannelValues& pattern) const;

  // Draws the pattern alone, small and above two lines of text. An unsure one is pale. `is_size`
  // says that the values cannot be negative.
  std::string thumbnail(const Vector& pattern, const std::string& title, const std::string& caption,
                        bool is_sure, bool is_size) const;

  std::vector<Index> placed;  // the channels that have a position

 private:
  // A square grid over the head, with the spline's basis functions at the cells near an electrode.
  struct Grid {
    Index side;
    std::vector<Index> cells;  // row by row
    Matrix terms;
  };

  Vector terms_at(const Eigen::Vector2d& point) const;
  Grid make_grid(Index side) const;
  std::string coloured(const Grid& grid, const Vector& values, double largest, bool grey,
                       bool is_size = false) const;
  std::string electrodes(const ChannelValues& pattern) const;

  Matrix points_;  // 2 x placed, in a head of radius 1, with y downwards
  Matrix solver_;  // maps the channels' values to the spline's coefficients
  Grid fine_;
  Grid coarse_;
};

}  // namespace bayesjd::internal
