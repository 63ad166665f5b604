// The parts of the search for bursts that visit every sample. All may read up to a vector past a row's end.
#pragma once

#include "fft.h"

namespace chirpd {
namespace {

// Takes kProbedCells range cells of a spectrum back to slow time. A burst is wide in range and short in slow
// time. Each cell is scaled to the same power, so that the few with a target do not hide it.
void probe(const TransformTables& tables, const float* spectrum, float* scratch, float* energies) {
  const FftPlan& plan = tables.dopplerFft;
  const int loops = plan.length, blocks = (loops + kWidth - 1) / kWidth;
  Complex* cells = reinterpret_cast<Complex*>(scratch);
  Floats* powers = reinterpret_cast<Floats*>(cells + blocks * kWidth);
  Floats* sums = powers + blocks * kWidth;
  for (int loop = 0; loop < blocks * kWidth; loop++) sums[loop] = Floats{};
  for (int first = 0; first < kProbedCells; first += kWidth) {
    for (int block = 0; block < blocks; block++) {
      const Complex* from = reinterpret_cast<const Complex*>(spectrum) + tables.blockOffsets[block];
      // With re and im exchanged, the forward transform is the inverse.
      transpose([&](int i) CHIRPD_INLINE { return from[tables.probed[first + i]].re; },
                [&](int i, Floats x) CHIRPD_INLINE { cells[block * kWidth + i].im = x; });
      transpose([&](int i) CHIRPD_INLINE { return from[tables.probed[first + i]].im; },
                [&](int i, Floats x) CHIRPD_INLINE { cells[block * kWidth + i].re = x; });
    }
    const Complex statics = get(cells[0]);
    fft(plan, cells, reinterpret_cast<Complex*>(sums + blocks * kWidth));
    Floats total = Floats{} + 1e-30f;
    for (int loop = 0; loop < loops; loop++) {
      const float gain = tables.unwindow[loop];
      total += powers[loop] = gain > 0 ? norm(get(cells[plan.position[loop]]) * gain - statics) : Floats{};
    }
    const Floats scale = 1.0f / total;
    for (int loop = 0; loop < loops; loop++) sums[loop] += powers[loop] * scale;
  }
  for (int loop = 0; loop < loops; loop += kWidth) {
    Floats sum{};
    transpose([&](int i) CHIRPD_INLINE { return sums[loop + i]; },
              [&](int, Floats x) CHIRPD_INLINE { sum += x; });
    storeSome(energies + loop, sum, loops - loop);
  }
}

void meanOfRows(const float* values, const int* rows, int rowCount, int length, float* mean) {
  for (int n = 0; n < length; n += kWidth) {
    Floats sum{};
    for (int i = 0; i < rowCount; i++) sum += load(values + static_cast<size_t>(rows[i]) * length + n);
    storeSome(mean + n, sum * (1.0f / rowCount), length - n);
  }
}

float distance(const float* a, const float* b, int length) {
  Floats lanes{};
  float sum = 0;
  int n = 0;
  for (; n + kWidth <= length; n += kWidth) {
    const Floats difference = load(a + n) - load(b + n);
    lanes += difference * difference;
  }
  for (; n < length; n++) sum += (a[n] - b[n]) * (a[n] - b[n]);
  return sum + sumOfLanes(lanes);
}

void surprise(const SurpriseJob& job, float* out) {
  const int samples = job.samples, order = job.order, count = samples - order;
  float *re = job.scratch, *im = re + samples + kOverrun;
  // Entry n of `forward` is for sample n + order.
  float *forward = im + samples + kOverrun, *backward = forward + samples + kOverrun;
  for (int receiver = 0; receiver < job.receivers; receiver++) {
    for (int part = 0; part < job.parts; part++) {
      const size_t plane = receiver * job.parts + part;
      const float *x = job.chirp + plane * job.planeStride, *statics = job.statics + plane * samples;
      for (int n = 0; n < samples; n += kWidth) store((part ? im : re) + n, load(x + n) - load(statics + n));
    }
    for (int n = 0; n < count; n += kWidth) {
      // Separate sums, so that none waits for the one before.
      Complex ahead[2] = {}, behind[2] = {};
      for (int k = 0; k <= order; k++) {
        const Complex x{load(re + n + k), load(im + n + k)};
        put(ahead[0], get(ahead[0]) + x * job.taps[order - k].real());
        put(ahead[1], get(ahead[1]) + x * job.taps[order - k].imag());
        put(behind[0], get(behind[0]) + x * job.taps[k].real());
        put(behind[1], get(behind[1]) + x * job.taps[k].imag());
      }
      store(forward + n,
            norm(plusJ(get(ahead[0]), get(ahead[1]))) + (receiver ? load(forward + n) : Floats{}));
      store(backward + n,
            norm(minusJ(get(behind[0]), get(behind[1]))) + (receiver ? load(backward + n) : Floats{}));
    }
  }
  std::copy_n(backward, order, out);
  for (int n = order; n < count; n += kWidth)
    store(out + n, least(load(backward + n), load(forward + n - order)));
  std::copy_n(forward + count - order, order, out + count);
}

}  // namespace
}  // namespace chirpd
