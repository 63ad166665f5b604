#pragma once

#include "cube.h"
#include "patch_row.h"

namespace chirpd {

// The cells within kReach of a peak, on every channel. Rows are range cells, and columns Doppler cells. Both
// axes wrap as the DFT does, so cells past the ends of a real signal's range axis are conjugate mirrors.
class Patch {
 public:
  Patch(const ChainPlan& plan, const Cube& cube);

  void cut(int range, int doppler);

  std::complex<double> cell(int channel, int row, int column) const;
  // Each column of a row: its power, summed over the channels.
  std::array<float, 8> powers(int row) const;
  // Sums each channel's cells by the weights of both axes.
  void collect(const Line& rows, const Line& columns, double scale, std::complex<double>* snapshot);
  // The same, by a weight for each cell.
  void collect(const Rows& weights, double scale, std::complex<double>* snapshot) const;

  // Sums the channels by the conjugates of their weights, for the two slices below.
  void formBeam(const std::complex<double>* weights);
  Rows& beam() { return beam_; }
  Line beamByRow(const Line& columns, double scale) const;
  Line beamByColumn(const Line& rows, double scale);

 private:
  // From a corner of each sheet.
  void copy(int firstRange, int firstDoppler, Rows* out) const;
  // Kernel::mixRows, by weights_ and into mixed_.
  void mix(const Row* rows, int sums, int sumStep, int terms, int termStep);

  const ChainPlan& plan_;
  const Cube& cube_;
  // With room for an absent partner, or for a copy to run over.
  std::vector<Rows> channels_, mirrors_;
  std::vector<std::complex<float>> weights_;
  std::vector<Row> mixed_;
  Rows beam_{};
};

}  // namespace chirpd
