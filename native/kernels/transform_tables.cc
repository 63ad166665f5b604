#include "transform_tables.h"

#include <numeric>

#include "chain_plan.h"

namespace chirpd {
namespace {

// A share below this is under float32's rounding. Of a cosine window's spectrum, only a few cells are above
// it.
constexpr double kNil = 3e-8;

int blocksOf(int count, int width) { return (count + width - 1) / width; }

// Weighs the lanes that a run leaves idle in its last vector against the passes that its FFT takes.
int strandsOf(int samples, int width) {
  int best = 1;
  double leastCost = INFINITY;
  for (int strands : {1, 2, 3, 4, 5, 6, 8, 10, 16}) {
    const int run = samples / strands;
    if (samples % strands || run < width) continue;
    const double cost =
        4.0 * blocksOf(run, width) * width / run + passesOf(run) + 1e-3 * (strands + 0.9 * run);
    if (cost < leastCost) best = strands, leastCost = cost;
  }
  return best;
}

int stepOf(const FftPass& first, int width) {
  return first.radix % width == 0 && (first.span == 8 || first.span == 16) ? first.span : 0;
}

// The cells of a window's spectrum that are not nil, over cell 0.
std::vector<TransformTables::Share> sharesOf(const std::vector<float>& window) {
  const auto spectrum = spectrumOf({window.begin(), window.end()});
  std::vector<TransformTables::Share> shares;
  for (size_t cell = 0; cell < spectrum.size(); cell++) {
    const std::complex<double> share = spectrum[cell] / spectrum[0].real();
    if (std::abs(share) > kNil) shares.push_back({cell, std::complex<float>(share)});
  }
  return shares;
}

std::vector<float> overSum(std::vector<float> window) {
  const double sum = std::accumulate(window.begin(), window.end(), 0.0);
  for (float& weight : window) weight = static_cast<float>(weight / sum);
  return window;
}

}  // namespace

TransformTables::TransformTables(const ChainPlan& plan, int width)
    : width(width),
      samples(plan.samples),
      loops(plan.loops),
      strands(strandsOf(samples, width)),
      run(samples / strands),
      runBlocks(blocksOf(run, width)),
      loopBlocks(blocksOf(loops, width)),
      columnPitch(loops + 1),
      strandPitch(std::max<ptrdiff_t>(runBlocks * columnPitch, ptrdiff_t{loopBlocks} * run) | 1),
      strandFft(run),
      dopplerFft(loops),
      dopplerStep(stepOf(dopplerFft.passes.front(), width)),
      inRegisters(run == 16 || (run == 8 && width <= 8)),
      inPlace(inRegisters && dopplerStep > 0) {
  planRange(plan);
  planDoppler(plan);
  if (plan.isEcho()) planEcho(plan);
}

void TransformTables::planRange(const ChainPlan& plan) {
  for (int cell = 0; cell < samples; cell++) {
    const size_t strand = cell % strands * strandPitch, position = strandFft.position[cell / strands];
    powerOffsets.push_back(strand + position);
    rangeOffsets.push_back(
        strand + (inPlace ? position / width * columnPitch + position % width * dopplerStep : position));
  }
  for (int i = 0; i < kProbedCells; i++) {
    probed[i] = rangeOffsets[(2 * i + 1) * int64_t{plan.rangeCells()} / (2 * kProbedCells)];
  }
  for (int gain : {-1, 0, 1}) {
    for (float weight : plan.rangeWindow)
      rangeWindows[gain + 1].push_back(gain * (plan.isEcho() ? 1 : weight));
    rangeWindows[gain + 1].resize(samples + width);
  }
  for (int strand = 0; strand < strands; strand++) {
    for (int n = 0; n < run; n++) twiddles.emplace_back(turn(int64_t{strand} * n, samples));
  }
  if (!plan.isEcho()) offsetShares = sharesOf(plan.rangeWindow);
  for (const Share& share : offsetShares) powerOffsets[share.at] += sheetVectors();
}

void TransformTables::planDoppler(const ChainPlan& plan) {
  dopplerWindow = plan.dopplerWindow;
  dopplerMean = overSum(dopplerWindow);
  for (int cell = 0; cell < loopBlocks * width; cell++) {
    dopplerRows.push_back(2 * sizeof(float) * width * (cell < loops ? dopplerFft.position[cell] : loops));
  }
  for (int block = 0; block < loopBlocks; block++)
    blockOffsets.push_back(inPlace ? dopplerFft.position[block * width] : size_t{1} * block * run);
  for (float share : dopplerMean) unwindow.push_back(share * loops > 0.01f ? 1 / (share * loops) : 0);
  if (plan.removeStatic) staticShares = sharesOf(dopplerWindow);
  for (Share& share : staticShares) share.at = dopplerFft.position[share.at];
  dopplerWindow.resize(loops + width);
}

void TransformTables::planEcho(const ChainPlan& plan) {
  std::vector<std::complex<double>> window;
  for (int n = 0; n < samples; n++) {
    const Complex reference(plan.reference[2 * n], plan.reference[2 * n + 1]);
    const Complex weight = plan.rangeWindow[n] * (plan.conjugate ? std::conj(reference) : reference);
    window.push_back(weight);
    dechirpWindow[0].push_back(weight.real());
    dechirpWindow[1].push_back(weight.imag());
  }
  echoFft = std::make_unique<FftPlan>(samples);
  const auto spectrum = spectrumOf(window);
  offsetSpectrum.resize(samples + width);
  for (int cell = 0; cell < samples; cell++) offsetSpectrum[echoFft->position[cell]] = spectrum[cell];
  for (std::vector<float>& part : dechirpWindow) part.resize(samples + width);
  rangeMean = overSum(plan.rangeWindow);
}

size_t TransformTables::scratch() const {
  const size_t lanes = static_cast<size_t>(loopBlocks) * width, rows = 2 * (samples / width + 2);
  const size_t sheet = runBlocks * columnPitch + 2 * (run + width) + loopBlocks + rows + strandFft.scratch();
  const size_t echo = echoFft ? samples + echoFft->scratch() : 0;
  return 2 * width * (std::max(sheet + echo, 2 * lanes) + dopplerFft.scratch());
}

}  // namespace chirpd
