#include "patch.h"

namespace chirpd {
namespace {

using Quad = Patch::Quad;
using Row = Patch::Row;
constexpr int kColumns = 8;

int wrapped(int cell, int length) {
  while (cell < 0) cell += length;
  while (cell >= length) cell -= length;
  return cell;
}

Quad reversed(Quad x) { return Quad{x[3], x[2], x[1], x[0]}; }
float sumOf(Quad x) { return (x[0] + x[2]) + (x[1] + x[3]); }

// A complex weight, in every lane.
struct Weight {
  Weight() = default;
  Weight(std::complex<double> value)
      : re(Quad{} + static_cast<float>(value.real())), im(Quad{} + static_cast<float>(value.imag())) {}
  Quad re, im;
};

inline void addProduct(Row& sum, const Weight& weight, const Row& x) {
  _Pragma("GCC unroll 2") for (int i = 0; i < 2; i++) {
    sum.re[i] += weight.re * x.re[i] - weight.im * x.im[i];
    sum.im[i] += weight.re * x.im[i] + weight.im * x.re[i];
  }
}

Row rowOf(const Line& line) {
  Row row{};
  for (int i = 0; i < kPatchWidth; i++) {
    row.re[i / 4][i % 4] = static_cast<float>(line[i].real());
    row.im[i / 4][i % 4] = static_cast<float>(line[i].imag());
  }
  return row;
}

std::complex<double> cellOf(const Row& row, int column) {
  return {row.re[column / 4][column % 4], row.im[column / 4][column % 4]};
}

inline std::complex<double> sumOfProducts(const Row& a, const Row& b) {
  return {sumOf(a.re[0] * b.re[0] - a.im[0] * b.im[0] + (a.re[1] * b.re[1] - a.im[1] * b.im[1])),
          sumOf(a.re[0] * b.im[0] + a.im[0] * b.re[0] + (a.re[1] * b.im[1] + a.im[1] * b.re[1]))};
}

}  // namespace

Patch::Patch(const ChainPlan& plan, const Cube& cube)
    : plan_(plan), cube_(cube), channels_(plan.channels() + 1), mirrors_(plan.sheets() + 1) {}

void Patch::copy(int firstRange, int firstDoppler, Rows* out) const {
  // Columns that lie side by side in the spectrum are copied at once, with whatever follows them. The next
  // copy overwrites that.
  size_t starts[kColumns], offsets[kColumns], runs = 0;
  for (int column = 0; column < kColumns; column++) {
    const size_t offset = cube_.dopplerOffset(wrapped(firstDoppler + column, plan_.loops));
    if (runs > 0 && offset == offsets[runs - 1] + column - starts[runs - 1]) continue;
    starts[runs] = column;
    offsets[runs++] = offset;
  }
  const float* rows[kPatchWidth];
  for (int row = 0; row < kPatchWidth; row++)
    rows[row] = cube_.rangeRow(wrapped(firstRange + row, plan_.samples));
  const size_t sheetStep = cube_.sheetStep(), imaginaryStep = cube_.imaginaryStep();
  for (size_t sheet = 0, sheets = plan_.sheets(); sheet < sheets; sheet++) {
    float* to = reinterpret_cast<float*>(out + sheet);
    for (const float* row : rows) {
      const float* from = row + sheet * sheetStep;
      _Pragma("GCC unroll 2") for (int part = 0; part < 2; part++, from += imaginaryStep, to += kColumns) {
        std::memcpy(to, from + offsets[0], kColumns * sizeof(float));
        for (size_t run = 1; run < runs; run++)
          std::memcpy(to + starts[run], from + offsets[run], kColumns * sizeof(float));
      }
    }
  }
}

void Patch::cut(int range, int doppler) {
  copy(range - kReach, doppler - kReach, channels_.data());
  if (!plan_.pairsChannels()) return;
  // With Z the transform of a + j·b: A = (Z + conj Z[−k]) / 2 and B = (Z − conj Z[−k]) / 2j.
  copy(-range - kReach, -doppler - kReach - 1, mirrors_.data());
  for (int sheet = plan_.sheets() - 1; sheet >= 0; sheet--) {
    for (int row = 0; row < kPatchWidth; row++) {
      const Row z = channels_[sheet][row], &m = mirrors_[sheet][kPatchWidth - 1 - row];
      Row &a = channels_[2 * sheet][row], &b = channels_[2 * sheet + 1][row];
      for (int i = 0; i < 2; i++) {
        const Quad re = reversed(m.re[1 - i]), im = reversed(m.im[1 - i]);
        a.re[i] = (z.re[i] + re) * 0.5f, a.im[i] = (z.im[i] - im) * 0.5f;
        b.re[i] = (z.im[i] + im) * 0.5f, b.im[i] = (re - z.re[i]) * 0.5f;
      }
    }
  }
}

std::complex<double> Patch::cell(int channel, int row, int column) const {
  return cellOf(channels_[channel][row], column);
}

std::array<float, 8> Patch::powers(int row) const {
  Quad low{}, high{};
  for (int channel = 0; channel < plan_.channels(); channel++) {
    const Row& x = channels_[channel][row];
    low += x.re[0] * x.re[0] + x.im[0] * x.im[0];
    high += x.re[1] * x.re[1] + x.im[1] * x.im[1];
  }
  return {low[0], low[1], low[2], low[3], high[0], high[1], high[2], high[3]};
}

void Patch::collect(const Line& rows, const Line& columns, double scale,
                    std::complex<double>* snapshot) const {
  Weight weights[kPatchWidth];
  int used[kPatchWidth], count = 0;
  for (int row = 0; row < kPatchWidth; row++) {
    if (rows[row] != 0.0) weights[count] = rows[row], used[count++] = row;
  }
  const Row across = rowOf(columns);
  for (int channel = 0; channel < plan_.channels(); channel++) {
    Row sum{};
    for (int i = 0; i < count; i++) addProduct(sum, weights[i], channels_[channel][used[i]]);
    snapshot[channel] = scale * sumOfProducts(sum, across);
  }
}

void Patch::formBeam(const std::complex<double>* weights) {
  beam_ = {};
  for (int channel = 0; channel < plan_.channels(); channel++) {
    const Weight weight = std::conj(weights[channel]);
    for (int row = 0; row < kPatchWidth; row++) addProduct(beam_[row], weight, channels_[channel][row]);
  }
}

Line Patch::beamByRow(const Line& columns, double scale) const {
  const Row across = rowOf(columns);
  Line slice;
  for (int row = 0; row < kPatchWidth; row++) slice[row] = scale * sumOfProducts(beam_[row], across);
  return slice;
}

Line Patch::beamByColumn(const Line& rows, double scale) const {
  Row sum{};
  for (int row = 0; row < kPatchWidth; row++) addProduct(sum, rows[row], beam_[row]);
  Line slice;
  for (int column = 0; column < kPatchWidth; column++) slice[column] = scale * cellOf(sum, column);
  return slice;
}

}  // namespace chirpd
