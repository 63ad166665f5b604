// The vector routines, as one table for each instruction set, and the jobs that they take.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "transform_tables.h"

namespace chirpd {

// Floats to spare after an array that vector loops may run past.
constexpr int kOverrun = 64;

enum class Scalar { kI8, kU8, kI16, kU16, kI32, kU32, kF32, kF64 };
enum class CfarMethod { kCellAveraging, kGreatestOf, kSmallestOf, kOrderedStatistic };

inline size_t bytesOf(Scalar scalar) {
  constexpr size_t kBytes[] = {1, 1, 2, 2, 4, 4, 4, 8};
  return kBytes[static_cast<int>(scalar)];
}

inline bool isFloating(Scalar scalar) { return scalar == Scalar::kF32 || scalar == Scalar::kF64; }

struct SampleFormat {
  Scalar scalar;
  bool complex;
  bool bigEndian;
  // Q comes before I.
  bool swapped;
  // Two samples are stored as I0 I1 Q0 Q1.
  bool paired;
};

// The loops × samples complex values that one 2-D transform takes. Real channels go two at a time, as the
// real and imaginary parts, which halves their cost.
struct Sheet {
  const uint8_t* data;
  SampleFormat format;
  int loops, samples;
  // These count samples. `second` is the start of the imaginary part, for a real format.
  size_t first, second, loopStride, sampleStride;
  // 1; −1 to conjugate; 0 for a real channel with no partner.
  int imaginaryGain;
};

struct Extremes {
  float least, greatest;
};

struct TransformJob {
  const TransformTables* tables;
  Sheet sheet;

  float* spectrum;
  // Laid out as the spectrum is, twice over: see powerOffsets. It is added to, unless `firstOfSum`.
  float* power;
  bool firstOfSum;
  // If not null, the new `power` is added to this, and need not be written.
  float* total;
  float* scratch;
};

// [range cell][Doppler cell], with a margin on each side of a row into which it wraps.
struct PowerMap {
  float* row(int range) const { return origin + range * stride; }
  float* origin;
  ptrdiff_t stride;
  int loops, margin;
};

// Sheets are summed in groups, each by one thread, and the groups in order. Their number is fixed, so that
// rounding does not depend on the threads.
constexpr int kGroups = 4;

struct MergeJob {
  const TransformTables* tables;
  // `count` sums of power, `stride` floats apart, as the transform leaves them.
  const float* sums;
  size_t stride;
  int count;
  PowerMap map;
};

// Range cells that are screened as one: the greatest of their powers against the least of their training
// cells. The ordered statistic only compares, so it screens two such pools at once, each as the top half of a
// float.
constexpr int kPooledRows = 4;

inline int screenedRows(CfarMethod method) {
  return method == CfarMethod::kOrderedStatistic ? 2 * kPooledRows : kPooledRows;
}

// Training cell i of Doppler cell d is training[d + offsets[i]].
struct ScreenJob {
  const float *power, *training;
  // Between the rows of `power`; 0 to screen one row alone, against training cells that are not pooled.
  ptrdiff_t rowStep;
  const ptrdiff_t* offsets;
  int loops, count, rank;
  CfarMethod method;
  float factor;
};

// A row of a patch is this many real parts, and then as many imaginary ones.
constexpr int kPatchColumns = 8;

// Columns that lie side by side in the spectrum are a run. It is copied at once, with whatever follows it,
// which the next copy overwrites.
struct PatchJob {
  // In the first sheet.
  const float* const* rows;
  int rowCount;
  size_t sheets, sheetStep;
  // Each run's first column, and its place in a row of the spectrum.
  size_t runs, starts[kPatchColumns], offsets[kPatchColumns];
};

// Sum s is of weights[t] × row (s × sumStep + t × termStep), over the terms t.
struct MixJob {
  const float* rows;
  const std::complex<float>* weights;
  int sums, sumStep, terms, termStep;
};

// One chirp of each receiver, in `parts` planes each.
struct SurpriseJob {
  const float *chirp, *statics;
  size_t planeStride;
  int receivers, parts, samples;
  const std::complex<float>* taps;
  int order;
  // 4 × (samples + kOverrun) floats, zeroed before the first job.
  float* scratch;
};

struct Kernel {
  const char* name;
  // Floats in a vector.
  int width;

  // Windows, both FFTs and power. Returns the extremes of the raw values.
  Extremes (*transform)(const TransformJob& job);
  // Adds up range cells `begin` to `end`. Returns false if a power is not finite.
  bool (*merge)(const MergeJob& job, int begin, int end);
  // out[d] = (row[d] + mirror[−d]) / 2: the power of two real channels from that of their joint transform.
  void (*fold)(const float* row, const float* mirror, int loops, float* out);
  // Fills a row's margins.
  void (*wrap)(const PowerMap& map, int range);
  // Each row of a map like this one that has screenedRows from there on, of `rows` in all: their pooled
  // least.
  void (*poolLeast)(const PowerMap& map, int rows, CfarMethod method, float* origin);
  // Lists the Doppler cells that may pass the threshold, and returns their number. It misses none. Those of a
  // second pool have `loops` added.
  int (*screen)(const ScreenJob& job, int* cells);
  // The power of a rank, from 1 for the least. It overwrites up to kOverrun floats after them.
  float (*select)(float* values, int count, int rank);

  // Writes [sheet][row], and up to half a row more.
  void (*copyPatch)(const PatchJob& job, float* out);
  // Writes two rows for each sum: that by the weights' real parts, and that by their imaginary parts.
  void (*mixRows)(const MixJob& job, float* out);

  // To floats, without the sheet's gain.
  void (*readChirp)(const Sheet& sheet, int loop, float* re, float* im);
  // Those at or beyond either level.
  size_t (*countOutside)(const float* values, size_t count, float low, float high);

  // Each loop's power in a few range cells of a spectrum; 0 where the window leaves nothing of it.
  void (*probe)(const TransformTables& tables, const float* spectrum, float* scratch, float* energies);
  void (*meanOfRows)(const float* values, const int* rows, int rowCount, int length, float* mean);
  // Σ (a − b)²
  float (*distance)(const float* a, const float* b, int length);
  // As surpriseOf in src/kernels/twin-bursts.ts. It runs on by up to a vector.
  void (*surprise)(const SurpriseJob& job, float* out);

  // In place on interleaved rows. `scratch` holds rowScratch() floats.
  void (*fftRows)(const FftPlan& plan, float* data, size_t rows, bool inverse, float* scratch);
  void (*matrixProduct)(const float* a, const float* b, size_t rows, size_t inner, size_t columns,
                        float* out);

  size_t blocksOf(size_t count) const { return (count + width - 1) / width; }
  size_t rowScratch(const FftPlan& plan) const { return 2 * width * (plan.length + width + plan.scratch()); }
};

// Those that this processor can run, fastest first.
std::vector<const Kernel*> availableKernels();
// Throws std::invalid_argument for one that it cannot.
const Kernel& kernelNamed(const std::string& name);

}  // namespace chirpd
