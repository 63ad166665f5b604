// The AddonChain interface in src/kernels/addon.ts, and the workers that it can run on.
#pragma once

#include "../kernels/chain.h"
#include "../kernels/denormals.h"
#include "../kernels/worker.h"
#include "plan.h"

namespace chirpd {
namespace {

constexpr size_t kToneFields = sizeof(Tone) / sizeof(double);

constexpr napi_type_tag kWorkerTag = {0x6368697270642e77, 0x6f726b6572000001};

Napi::Value createWorker(const Napi::CallbackInfo& info) {
  auto worker =
      Napi::External<Worker>::New(info.Env(), new Worker, [](Napi::Env, Worker* ended) { delete ended; });
  worker.TypeTag(&kWorkerTag);
  return worker;
}

Worker& workerOf(Napi::Value value) {
  if (!value.IsExternal() || !value.As<Napi::External<Worker>>().CheckTypeTag(&kWorkerTag)) {
    throw Napi::TypeError::New(value.Env(), "worker must come from createWorker.");
  }
  return *value.As<Napi::External<Worker>>().Data();
}

class ChainObject : public Napi::ObjectWrap<ChainObject> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(
        env, "Chain",
        {InstanceMethod<&ChainObject::run>("run"), InstanceMethod<&ChainObject::runSync>("runSync"),
         InstanceMethod<&ChainObject::start>("start"), InstanceMethod<&ChainObject::isDone>("isDone"),
         InstanceMethod<&ChainObject::wait>("wait"), InstanceMethod<&ChainObject::collect>("collect"),
         InstanceMethod<&ChainObject::copyMap>("copyMap"),
         InstanceMethod<&ChainObject::copyCells>("copyCells"),
         InstanceMethod<&ChainObject::fitBeam>("fitBeam"),
         InstanceMethod<&ChainObject::rowPower>("rowPower")});
  }

  explicit ChainObject(const Napi::CallbackInfo& info)
      : ObjectWrap(info),
        chain_(planOf({info[1], "plan"}, {info[2], "cfar"}, {info[3], "axes"}), kernelOf(info[0])) {
    Napi::MemoryManagement::AdjustExternalMemory(info.Env(), chain_.bytes());
  }

  void Finalize(Napi::Env env) override {
    if (started_.valid()) started_.wait();
    Napi::MemoryManagement::AdjustExternalMemory(env, -static_cast<int64_t>(chain_.bytes()));
  }

 private:
  // Keeps the chain and the frame from being collected while it runs.
  class Run : public Napi::AsyncWorker {
   public:
    Run(ChainObject& owner, Napi::Object frame, const uint8_t* bytes)
        : AsyncWorker(frame.Env(), "chirpd.chain"),
          done(Napi::Promise::Deferred::New(frame.Env())),
          owner_(owner),
          keptOwner_(Napi::Persistent(owner.Value())),
          keptFrame_(Napi::Persistent(frame)),
          bytes_(bytes) {}

    const Napi::Promise::Deferred done;

   private:
    void Execute() override { owner_.chain_.run(bytes_); }
    void OnOK() override {
      owner_.busy_ = false;
      owner_.chain_.keepMap();
      done.Resolve(Env().Undefined());
    }
    void OnError(const Napi::Error& error) override {
      owner_.busy_ = false;
      done.Reject(error.Value());
    }

    ChainObject& owner_;
    Napi::ObjectReference keptOwner_, keptFrame_;
    const uint8_t* bytes_;
  };

  void requireIdle(Napi::Env env) const {
    if (busy_) throw Napi::Error::New(env, "A chain takes one frame at a time: wait for the one before.");
  }

  const uint8_t* frameOf(const Napi::CallbackInfo& info) const {
    requireIdle(info.Env());
    return arrayOf<uint8_t>(info[0], "frame", chain_.plan().frameBytes());
  }

  Napi::Value run(const Napi::CallbackInfo& info) {
    const uint8_t* bytes = frameOf(info);
    // It deletes itself.
    Run* run = new Run(*this, info[0].As<Napi::Object>(), bytes);
    run->Queue();
    busy_ = true;
    return run->done.Promise();
  }

  void runSync(const Napi::CallbackInfo& info) {
    chain_.run(frameOf(info));
    chain_.keepMap();
  }

  void start(const Napi::CallbackInfo& info) {
    const uint8_t* bytes = frameOf(info);
    Worker& worker = workerOf(info[1]);
    std::packaged_task<void()> job([this, bytes] { chain_.run(bytes); });
    startedFrame_ = Napi::Persistent(info[0].As<Napi::Object>());
    started_ = job.get_future();
    worker.give(std::move(job));
    busy_ = true;
  }

  bool done() const {
    return !started_.valid() || started_.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  }
  Napi::Value isDone(const Napi::CallbackInfo& info) { return Napi::Boolean::New(info.Env(), done()); }

  void wait(const Napi::CallbackInfo&) {
    if (!started_.valid()) return;
    if (!stayAwake([this] { return done(); })) started_.wait();
    startedFrame_.Reset();
    busy_ = false;
    started_.get();
    chain_.keepMap();
  }

  // Results reach JavaScript's arrays only here, on its own thread, where nothing can detach them meanwhile.
  void collect(const Napi::CallbackInfo& info) {
    requireIdle(info.Env());
    const double most = chain_.plan().maxPeaks;
    const size_t channels = chain_.plan().channels(), toneSize = kToneFields + 2 * channels;
    const ChainResult& result = chain_.result();
    const size_t count = std::min(result.peaks.size(), result.snapshots.size() / channels);
    const double figures[] = {1.0 * count,         1.0 * result.overflow, 1.0 * result.finite,
                              1.0 * result.bursts, 1.0 * result.clipped,  result.transformSeconds,
                              result.cfarSeconds,  result.fitSeconds};
    int32_t* cells = arrayOf<int32_t>(info[0], "cells", 2 * most);
    float* power = arrayOf<float>(info[1], "power", most);
    float* noise = arrayOf<float>(info[2], "noise", most);
    double* tones = arrayOf<double>(info[3], "tones", most * toneSize);
    std::memcpy(arrayOf<double>(info[4], "summary", std::size(figures)), figures, sizeof figures);
    for (size_t i = 0; i < count; i++, tones += toneSize) {
      cells[2 * i] = result.peaks[i].range;
      cells[2 * i + 1] = result.peaks[i].doppler;
      power[i] = result.peaks[i].power;
      noise[i] = result.peaks[i].noise;
      std::memcpy(tones, &result.tones[i], sizeof(Tone));
      std::memcpy(tones + kToneFields, &result.snapshots[i * channels], 2 * channels * sizeof(double));
    }
  }

  void fitBeam(const Napi::CallbackInfo& info) {
    requireIdle(info.Env());
    const size_t peak = integerOf(info[0], "peak");
    if (peak >= chain_.result().peaks.size())
      throw Napi::RangeError::New(info.Env(), "peak must be one of the last frame's.");
    const double* weights = arrayOf<double>(info[1], "weights", 2.0 * chain_.plan().channels());
    double* out = arrayOf<double>(info[2], "tone", kToneFields);
    const FlushDenormals flush;
    const Tone tone = chain_.fitBeam(peak, reinterpret_cast<const std::complex<double>*>(weights));
    std::memcpy(out, &tone, sizeof tone);
  }

  void copyMap(const Napi::CallbackInfo& info) {
    chain_.copyMap(arrayOf<float>(info[0], "map", 1.0 * chain_.plan().rangeCells() * chain_.plan().loops));
  }

  Napi::Value rowPower(const Napi::CallbackInfo& info) {
    const int range = integerOf(info[0], "range"), rank = integerOf(info[1], "rank", 1);
    if (range >= chain_.plan().rangeCells() || rank > chain_.plan().loops) {
      throw Napi::RangeError::New(info.Env(), "range and rank must lie within the map.");
    }
    return Napi::Number::New(info.Env(), chain_.rowPower(range, rank));
  }

  void copyCells(const Napi::CallbackInfo& info) {
    requireIdle(info.Env());
    const ChainPlan& plan = chain_.plan();
    const Span<int32_t> cells = arrayOf<int32_t>(info[0], "cells");
    float* out = arrayOf<float>(info[1], "snapshots", 2.0 * (cells.size / 2) * plan.channels());
    for (size_t i = 0; i + 1 < cells.size; i += 2) {
      const int range = cells.data[i], doppler = cells.data[i + 1];
      if (range < 0 || range >= plan.samples || doppler < 0 || doppler >= plan.loops) {
        throw Napi::RangeError::New(info.Env(), "cells must lie within the spectrum.");
      }
      chain_.cube().read(range, doppler, reinterpret_cast<std::complex<float>*>(out + i * plan.channels()));
    }
  }

  Chain chain_;
  bool busy_ = false;
  // The frame that a worker has, and its end.
  Napi::ObjectReference startedFrame_;
  std::future<void> started_;
};

}  // namespace
}  // namespace chirpd
