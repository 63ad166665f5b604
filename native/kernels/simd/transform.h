// One sheet, from raw bytes to its spectrum and power. After the pass over the chirps, each strand is
// finished while it is in the first-level cache: the Doppler FFT, whose lanes are consecutive samples; a
// transposition, which makes the lanes Doppler cells; and the rest of the range FFT.
#pragma once

#include "echo.h"

namespace chirpd {
namespace {

struct WindowSource {
  CHIRPD_INLINE Complex read(const Complex*, ptrdiff_t loop) {
    return unfused(get(from[loop]) * window[loop]);
  }
  const Complex* from;
  const float* window;
};

struct TwiddleSource {
  CHIRPD_INLINE Complex read(const Complex*, ptrdiff_t n) {
    const bool first = __builtin_constant_p(n) && n == 0;
    return first ? get(from[0]) : times(get(from[n]), twiddles[n].real(), twiddles[n].imag());
  }
  const Complex* from;
  const std::complex<float>* twiddles;
};

struct PowerSink {
  CHIRPD_INLINE void write(Complex* at, ptrdiff_t position, Complex x) {
    put(*at, x);
    power[position] = sum(position, x);
  }
  CHIRPD_INLINE Floats sum(ptrdiff_t position, Complex x) const {
    return before[position] + x.re * x.re + x.im * x.im;
  }
  const Floats* before;
  Floats* power;
};

struct RangeJob {
  const TransformTables& tables;
  const Complex* columns;
  const std::complex<float>* twiddles;
  Complex* out;
  PowerSink sink;
  // From one Doppler block to the next, in sink.before.
  ptrdiff_t beforeStep;
  Floats* total;
};

// Transposes a strand and finishes its range FFT. A `Run` that is not 0 does both in registers. A `Step`
// that is not 0 is the tables' dopplerStep, and turns the addresses of a block's rows into offsets. With
// both, it works in place, and with `Totals` the power goes straight to job.total.
template <int Run, int Step, bool Totals = false>
__attribute__((noinline)) void rangePass(const RangeJob& job, Complex* row, Complex* scratch) {
  const TransformTables& tables = job.tables;
  const int run = Run ? Run : tables.run;
  const ptrdiff_t pitch = tables.columnPitch, beforeStep = job.beforeStep;
  const Complex* columns = job.columns;
  const std::complex<float>* twiddles = job.twiddles;
  Complex* out = job.out;
  PowerSink sink = job.sink;
  Floats* total = job.total;
  for (const size_t *rows = tables.dopplerRows.data(), *end = rows + tables.dopplerRows.size(); rows < end;
       rows += kWidth) {
    const auto transposeTo = [&](Complex* to, const Complex* column) CHIRPD_INLINE {
      const auto from = [&](int i) CHIRPD_INLINE {
        const char* row = reinterpret_cast<const char*>(column) + rows[Step ? 0 : i];
        return reinterpret_cast<const Complex*>(row) + i * Step;
      };
      transpose([&](int i) CHIRPD_INLINE { return from(i)->re; },
                [&](int i, Floats x) CHIRPD_INLINE { to[i].re = x; });
      transpose([&](int i) CHIRPD_INLINE { return from(i)->im; },
                [&](int i, Floats x) CHIRPD_INLINE { to[i].im = x; });
    };
    if constexpr (Run > 0) {
      Complex x[Run];
      CHIRPD_UNROLL for (int n = 0; n < Run; n += kWidth) transposeTo(x + n, columns + n / kWidth * pitch);
      TwiddleSource source{x, opaque(twiddles)};
      Complex* to = Step ? job.out + rows[0] / sizeof(Complex) : out;
      butterfly<Run>([&](int n) CHIRPD_INLINE { return source.read(nullptr, n); },
                     [&](int k, Complex y) CHIRPD_INLINE {
                       Complex* at = Step ? to + k / kWidth * pitch + k % kWidth * Step : to + k;
                       if constexpr (!Totals) return sink.write(at, k, y);
                       put(*at, y);
                       total[k] += sink.sum(k, y);
                     });
    } else {
      for (int n = 0; n < run; n += kWidth)
        transposeTo(row + blockStart(n, run), columns + n / kWidth * pitch);
      shortFft(tables.strandFft, out, scratch, TwiddleSource{row, twiddles}, sink);
    }
    if (!Totals && total) {
      CHIRPD_UNROLL for (int n = 0; n < run; n++) total[n] += sink.power[n];
    }
    if (total) total += run;
    out += run;
    sink.power += run;
    sink.before += beforeStep;
  }
}

template <int Run>
void chooseRangePass(const RangeJob& job, Complex* row, Complex* scratch) {
  constexpr bool kTotals = Run > 0;
  if (job.tables.dopplerStep == 8)
    return (job.total ? rangePass<Run, 8, kTotals> : rangePass<Run, 8>)(job, row, scratch);
  if (job.tables.dopplerStep == 16)
    return (job.total ? rangePass<Run, 16, kTotals> : rangePass<Run, 16>)(job, row, scratch);
  rangePass<Run, 0>(job, row, scratch);
}

class SheetTransform {
 public:
  explicit SheetTransform(const TransformJob& job)
      : job_(job),
        tables_(*job.tables),
        spectrum_(reinterpret_cast<Complex*>(job.spectrum)),
        total_(reinterpret_cast<Floats*>(job.total)),
        columns_(reinterpret_cast<Complex*>(job.scratch)),
        row_(columns_ + tables_.runBlocks * tables_.columnPitch),
        zeros_(reinterpret_cast<Floats*>(row_ + tables_.run + kWidth)),
        window_(reinterpret_cast<float*>(row_ + 2 * (tables_.run + kWidth))),
        scratch_(reinterpret_cast<Complex*>(window_) + tables_.loopBlocks) {}

  Extremes run() {
    const Extremes extremes = readSheet();
    for (int n = 0; n < tables_.run; n++) zeros_[n] = Floats{};
    for (int strand = 0; strand < tables_.strands; strand++) {
      Complex* values = spectrum_ + strand * tables_.strandPitch;
      Complex* columns = tables_.inPlace ? values : columns_;
      transformDoppler(values, columns);
      transformRange(strand, columns);
    }
    removeOffset();
    return extremes;
  }

 private:
  Extremes readSheet() {
    const Sheet& sheet = job_.sheet;
    const int floats = (tables_.samples / kWidth + 2) * kWidth;
    float* rows = reinterpret_cast<float*>(scratch_);
    const Chirp chirp{rows, rows + floats}, mean{rows + 2 * floats, rows + 3 * floats};
    const int gain = sheet.imaginaryGain;
    const auto readEither = [&](auto reader) {
      if (!tables_.echoFft) return readWith(reader, gain);
      Complex* cells = reinterpret_cast<Complex*>(rows + 4 * floats);
      // Removing static returns takes the offset with them.
      const auto offset = tables_.staticShares.empty() ? echoOffset(reader, tables_, gain, mean, cells) : 0;
      return readWith(Dechirped(reader, tables_, gain, offset), 1);
    };
    if (PackedReader::takes(sheet, tables_.run)) return readEither(PackedReader(sheet));
    if (PairReader::takes(sheet, tables_.run) && !tables_.echoFft) return readWith(PairReader(sheet), gain);
    return readEither(FloatReader(sheet, chirp));
  }

  template <class Reader>
  Extremes readWith(const Reader& reader, int imaginaryGain) {
    const float* weights = tables_.dopplerWindow.data();
    for (int loop = 0, loops = tables_.loops; loop < loops; loop += kWidth)
      store(window_ + loop, load(weights + loop) / Reader::kScale);
    return readChirps(tables_, imaginaryGain, reader, spectrum_);
  }

  void transformDoppler(const Complex* strand, Complex* columns) {
    for (int block = 0; block < tables_.runBlocks; block++) {
      Complex* column = columns + block * tables_.columnPitch;
      const WindowSource source{strand + block * tables_.columnPitch, window_};
      fft(tables_.dopplerFft, column, scratch_, source, InPlace());
      // For the lanes past the last Doppler cell.
      put(column[tables_.loops], Complex{});
      // Doppler cell 0 is the weighted sum over the loops, so the weighted mean can be removed after the FFT.
      const Complex sum = get(column[0]);
      for (const auto& [position, share] : tables_.staticShares) {
        put(column[position], get(column[position]) - times(sum, share.real(), share.imag()));
      }
    }
  }

  void transformRange(int strand, const Complex* columns) {
    const int run = tables_.run;
    const ptrdiff_t at = strand * tables_.strandPitch;
    Floats* power = reinterpret_cast<Floats*>(job_.power) + at;
    const RangeJob job{tables_,
                       columns,
                       &tables_.twiddles[static_cast<size_t>(strand) * run],
                       spectrum_ + at,
                       {job_.firstOfSum ? zeros_ : power, power},
                       job_.firstOfSum ? 0 : run,
                       total_ ? total_ + at : nullptr};
    if (!tables_.inRegisters) return chooseRangePass<0>(job, row_, scratch_);
    run == 16 ? chooseRangePass<16>(job, row_, scratch_)
              : chooseRangePass<std::max(8, kWidth)>(job, row_, scratch_);
  }

  // Range cell 0 is the weighted sum over the samples, so the weighted mean can be removed after the FFT. The
  // power of the cells that this changes is summed apart.
  void removeOffset() {
    Floats* power = reinterpret_cast<Floats*>(job_.power);
    for (size_t block = 0; block < tables_.blockOffsets.size(); block++) {
      Complex* cells = spectrum_ + tables_.blockOffsets[block];
      const Complex sum = get(cells[0]);
      for (const auto& [range, share] : tables_.offsetShares) {
        Complex& cell = cells[tables_.rangeOffsets[range]];
        const Complex x = get(cell) - times(sum, share.real(), share.imag());
        put(cell, x);
        const size_t at = tables_.powerOffsets[range] + block * tables_.run;
        power[at] = norm(x) + (job_.firstOfSum ? Floats{} : power[at]);
        if (total_) total_[at] += power[at];
      }
    }
  }

  const TransformJob& job_;
  const TransformTables& tables_;
  Complex* const spectrum_;
  Floats* const total_;

  // The parts of the scratch. A strand after its Doppler FFT, [block of the run][Doppler position]:
  Complex* const columns_;
  // One Doppler block of it, [sample of the run]:
  Complex* const row_;
  Floats* const zeros_;

  float* const window_;
  Complex* const scratch_;
};

Extremes transform(const TransformJob& job) { return SheetTransform(job).run(); }

}  // namespace
}  // namespace chirpd
