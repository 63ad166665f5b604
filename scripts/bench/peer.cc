// The benchmark's peer: int16 to a power map on FFTW, as fast as we can make it. It is never part of the
// product. One channel is converted, windowed, transformed and summed at a time, in one buffer that stays in
// the cache. It neither keeps the spectra nor removes the DC offset, both of which chirpd must.
#include <fcntl.h>
#include <fftw3.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>

#include "../../native/binding/arguments.h"
#include "../../native/kernels/aligned.h"

namespace chirpd {
namespace {

template <class Work>
double secondsOf(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// One way to ask FFTW for the 2-D transform. The fastest is kept.
struct Route {
  std::vector<fftwf_plan> plans;
  float* out;
  // Complex values between rows. A transposed output has a row for each range cell.
  int inPitch, outPitch;
  bool transposed;
};

class Peer : public Napi::ObjectWrap<Peer> {
 public:
  // Takes a ChainPlan of little-endian int16 in [chirp, rx, sample] order, and a file for FFTW's wisdom.
  explicit Peer(const Napi::CallbackInfo& info) : ObjectWrap(info) {
    const Fields plan(info[0], "plan");
    samples_ = plan.integer("samples");
    loops_ = plan.integer("loops");
    channels_ = plan.integer("slots") * plan.integer("receivers");
    complex_ = plan.flag("complex");
    dopplerWindow_ = plan.array<float>("dopplerWindow");
    echo_ = plan.has("reference");
    const std::vector<float> window = plan.array<float>("rangeWindow");
    weights_ = echo_ ? plan.array<float>("reference") : std::vector<float>(2 * samples_, 1);
    for (int i = 0; i < 2 * samples_; i++) weights_[i] *= window[i / 2];
    const size_t cells = static_cast<size_t>(samples_ + 8) * (loops_ + 8);
    // Both buffers and the map share one huge page where they fit.
    memory_ = AlignedFloats(std::max<size_t>(5 * cells + 64, 1 << 19));
    in_ = memory_.data();
    other_ = in_ + (2 * cells + 15) / 16 * 16;
    power_ = other_ + (2 * cells + 15) / 16 * 16;
    frame_ = AlignedFloats(frameBytes() / sizeof(float) + 1);

    const std::string wisdom = textOf(info[1], "wisdom");
    fftwf_import_wisdom_from_filename(wisdom.c_str());
    chooseRoute(planRoutes());
    fftwf_export_wisdom_to_filename(wisdom.c_str());
  }

  Napi::Value run(const Napi::CallbackInfo& info) {
    const uint8_t* frame = arrayOf<uint8_t>(info[0], "frame", frameBytes());
    return Napi::Value::From(info.Env(), secondsOf([&] { transform(frame); }));
  }

  // Reads and transforms every frame of a file.
  Napi::Value runFile(const Napi::CallbackInfo& info) {
    const int file = open(textOf(info[0], "path").c_str(), O_RDONLY);
    if (file < 0) throw Napi::Error::New(info.Env(), "The recording cannot be opened.");
    const double seconds = secondsOf([&] {
      while (read(file, frame_.data(), frameBytes()) == static_cast<ssize_t>(frameBytes()))
        transform(frame_.data());
    });
    close(file);
    return Napi::Value::From(info.Env(), seconds);
  }

  // [range cell][Doppler cell], to check the peer against chirpd.
  Napi::Value powerMap(const Napi::CallbackInfo& info) {
    const int cells = complex_ ? samples_ : (samples_ + 1) / 2;
    auto map = Napi::Float32Array::New(info.Env(), static_cast<size_t>(cells) * loops_);
    const auto at = [this](int r, int d) {
      return power_[route_.transposed ? r * loops_ + d : d * samples_ + r];
    };
    for (int r = 0; r < cells; r++) {
      for (int d = 0; d < loops_; d++) {
        map[r * loops_ + d] =
            complex_ ? at(r, d) : (at(r, d) + at((samples_ - r) % samples_, (loops_ - d) % loops_)) / 2;
      }
    }
    return map;
  }

 private:
  size_t frameBytes() const { return size_t{complex_ ? 4u : 2u} * samples_ * loops_ * channels_; }

  std::vector<Route> planRoutes() const {
    // `count` transforms; each pair is the stride within a transform and that between transforms.
    const auto many = [](int length, int count, float* in, std::pair<int, int> from, float* out,
                         std::pair<int, int> to) {
      return fftwf_plan_many_dft(1, &length, count, reinterpret_cast<fftwf_complex*>(in), nullptr, from.first,
                                 from.second, reinterpret_cast<fftwf_complex*>(out), nullptr, to.first,
                                 to.second, FFTW_FORWARD, FFTW_PATIENT | FFTW_DESTROY_INPUT);
    };
    const int n = samples_, m = loops_;
    float *a = in_, *b = other_;
    std::vector<Route> routes;
    for (float* out : {a, b}) {
      routes.push_back({{fftwf_plan_dft_2d(m, n, reinterpret_cast<fftwf_complex*>(a),
                                           reinterpret_cast<fftwf_complex*>(out), FFTW_FORWARD,
                                           FFTW_PATIENT | FFTW_DESTROY_INPUT)},
                        out,
                        n,
                        n,
                        false});
    }
    // Padded rows keep a column out of a single set of the cache.
    const int p = n + 8, q = m + 8;
    routes.push_back({{many(n, m, a, {1, p}, a, {1, p}), many(m, n, a, {p, 1}, a, {p, 1})}, a, p, p, false});
    routes.push_back({{many(n, m, a, {1, p}, b, {1, p}), many(m, n, b, {p, 1}, b, {p, 1})}, b, p, p, false});
    routes.push_back({{many(n, m, a, {1, p}, b, {1, p}), many(m, n, b, {p, 1}, a, {p, 1})}, a, p, p, false});
    routes.push_back({{many(n, m, a, {1, p}, b, {1, p}), many(m, n, b, {p, 1}, a, {1, q})}, a, p, q, true});
    routes.push_back({{many(n, m, a, {1, p}, b, {q, 1}), many(m, n, b, {1, q}, a, {1, q})}, a, p, q, true});
    routes.push_back({{many(m, n, a, {p, 1}, b, {1, q}), many(n, m, b, {q, 1}, a, {1, p})}, a, p, p, false});
    return routes;
  }

  void chooseRoute(const std::vector<Route>& routes) {
    std::vector<double> best(routes.size(), 1e9);
    for (int round = 0; round < 20; round++) {
      for (size_t i = 0; i < routes.size(); i++) {
        route_ = routes[i];
        best[i] = std::min(best[i], secondsOf([&] { transform(frame_.data()); }));
      }
    }
    route_ = routes[std::min_element(best.begin(), best.end()) - best.begin()];
  }

  void convert(const int16_t* __restrict x, const int16_t* __restrict partner, float gain,
               float* __restrict out) const {
    const float* __restrict w = weights_.data();
    const int count = 2 * samples_;
    if (echo_) {
      for (int i = 0; i < count; i += 2) {
        out[i] = (w[i] * x[i] + w[i + 1] * x[i + 1]) * gain;
        out[i + 1] = (w[i + 1] * x[i] - w[i] * x[i + 1]) * gain;
      }
    } else if (complex_) {
      for (int i = 0; i < count; i++) out[i] = x[i] * w[i] * gain;
    } else {
      // Two real channels share a complex transform, as they do in chirpd.
      const float partnerGain = partner == x ? 0 : gain;
      for (int n = 0; n < count / 2; n++) {
        out[2 * n] = x[n] * w[2 * n] * gain;
        out[2 * n + 1] = partner[n] * w[2 * n + 1] * partnerGain;
      }
    }
  }

  void transform(const void* frame) {
    const size_t words = complex_ ? 2 * samples_ : samples_;
    const int rows = route_.transposed ? samples_ : loops_, columns = route_.transposed ? loops_ : samples_;
    std::fill_n(power_, rows * columns, 0.0f);
    for (int channel = 0; channel < channels_; channel += complex_ ? 1 : 2) {
      for (int loop = 0; loop < loops_; loop++) {
        const int16_t* x = static_cast<const int16_t*>(frame) + (loop * channels_ + channel) * words;
        convert(x, channel + 1 < channels_ ? x + words : x, dopplerWindow_[loop],
                in_ + 2 * loop * route_.inPitch);
      }
      for (fftwf_plan plan : route_.plans) fftwf_execute(plan);
      for (int row = 0; row < rows; row++) {
        const float* __restrict x = route_.out + 2 * row * route_.outPitch;
        float* __restrict sum = power_ + row * columns;
        for (int i = 0; i < columns; i++) sum[i] += x[2 * i] * x[2 * i] + x[2 * i + 1] * x[2 * i + 1];
      }
    }
  }

  int samples_, loops_, channels_;
  bool complex_, echo_;
  std::vector<float> weights_, dopplerWindow_;
  AlignedFloats memory_, frame_;
  float *in_, *other_, *power_;
  Route route_;
};

// GFLOP/s of fused multiply-adds that touch no memory, on the widest vectors that this processor has.
Napi::Value peak(const Napi::CallbackInfo& info) {
  typedef float Floats __attribute__((vector_size(__BIGGEST_ALIGNMENT__)));
  constexpr int kSums = 12, kRounds = 100000;
  volatile float seed = 0.5f;
  Floats sums[kSums], step = Floats{} + seed;
  for (Floats& sum : sums) sum = Floats{} + seed;
  const double seconds = secondsOf([&] {
    for (int round = 0; round < kRounds; round++) {
#pragma GCC unroll 12
      for (Floats& sum : sums) sum = sum * step + step;
    }
    for (Floats& sum : sums) seed = sum[0] + sum[sizeof(Floats) / sizeof(float) - 1];
  });
  return Napi::Value::From(info.Env(), 2e-9 * kSums * kRounds * sizeof(Floats) / sizeof(float) / seconds);
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  exports["Peer"] = Peer::DefineClass(
      env, "Peer",
      {Peer::InstanceMethod<&Peer::run>("run"), Peer::InstanceMethod<&Peer::runFile>("runFile"),
       Peer::InstanceMethod<&Peer::powerMap>("powerMap")});
  exports["peak"] = Napi::Function::New(env, peak);
  exports["version"] = static_cast<const char*>(fftwf_version);
  return exports;
}

}  // namespace
}  // namespace chirpd

NAPI_MODULE_INIT() { return Napi::RegisterModule(env, exports, chirpd::initialise); }
