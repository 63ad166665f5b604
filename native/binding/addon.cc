// The addon as JavaScript sees it: the Addon interface in src/kernels/addon.ts.
#include "../kernels/beams.h"
#include "../kernels/denormals.h"
#include "chain_object.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace chirpd {
namespace {

// Raise this, and its twin in src/kernels/addon.ts, when an older binary would no longer do.
constexpr int kInterfaceVersion = 2;

void fftRows(const Napi::CallbackInfo& info) {
  const Kernel& kernel = kernelOf(info[0]);
  const Span<float> data = arrayOf<float>(info[1], "data");
  const size_t length = integerOf(info[2], "length", 1);
  if (length > 1 << 22 || data.size % (2 * length)) {
    throw Napi::RangeError::New(info.Env(), "data must hold whole rows of at most 4194304 complex values.");
  }
  if (data.size == 0) return;
  // Callers mostly repeat one length.
  thread_local std::unique_ptr<FftPlan> plan;
  if (!plan || static_cast<size_t>(plan->length) != length) plan = std::make_unique<FftPlan>(length);
  const AlignedFloats scratch(kernel.rowScratch(*plan));
  const bool inverse = info[3].ToBoolean();
  const FlushDenormals flush;
  kernel.fftRows(*plan, data.data, data.size / (2 * length), inverse, scratch.data());
}

void matrixProduct(const Napi::CallbackInfo& info) {
  const Kernel& kernel = kernelOf(info[0]);
  const int rows = integerOf(info[3], "rows"), inner = integerOf(info[4], "inner");
  const int columns = integerOf(info[5], "columns");
  const float* a = arrayOf<float>(info[1], "a", 2.0 * rows * inner);
  const float* b = arrayOf<float>(info[2], "b", 2.0 * inner * columns);
  float* out = arrayOf<float>(info[6], "out", 2.0 * rows * columns);
  const FlushDenormals flush;
  if (inner > 0) kernel.matrixProduct(a, b, rows, inner, columns, out);
}

Napi::Value scan(const Napi::CallbackInfo& info) {
  const Span<double> snapshot = arrayOf<double>(info[1], "snapshot"),
                     powers = arrayOf<double>(info[2], "powers");
  const size_t channels = snapshot.size / 2, groups = (powers.size + kBeamsInGroup - 1) / kBeamsInGroup;
  const float* weights = arrayOf<float>(info[0], "weights", 2.0 * channels * groups * kBeamsInGroup);
  return Napi::Number::New(info.Env(), scanBeams(weights, snapshot.data, channels, powers.data, powers.size));
}

// Lets go of a buffer's memory now, instead of when it is collected.
void detach(const Napi::CallbackInfo& info) {
  if (napi_detach_arraybuffer(info.Env(), info[0]) != napi_ok)
    throw Napi::TypeError::New(info.Env(), "buffer must be an ArrayBuffer that can be detached.");
}

// glibc gives freed memory back to the system as soon as two messages' worth lies together. A backlog then
// has to fault each message's pages in again, which can cost more than processing it, and so keeps itself
// going.
void keepFreedMemory([[maybe_unused]] const Napi::CallbackInfo& info) {
#ifdef __GLIBC__
  constexpr int kLargestBlock = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, kLargestBlock);
  mallopt(M_TRIM_THRESHOLD, 2 * kLargestBlock);
#endif
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  Napi::Array names = Napi::Array::New(env);
  for (const Kernel* kernel : availableKernels()) names[names.Length()] = kernel->name;
  exports["version"] = kInterfaceVersion;
  exports["kernels"] = names;
  exports["Chain"] = ChainObject::define(env);
  exports["createWorker"] = Napi::Function::New(env, createWorker);
  exports["scanBeams"] = Napi::Function::New<scan>(env);
  exports["detach"] = Napi::Function::New<detach>(env);
  exports["keepFreedMemory"] = Napi::Function::New<keepFreedMemory>(env);
  exports["fftRows"] = Napi::Function::New(env, fftRows);
  exports["matrixProduct"] = Napi::Function::New(env, matrixProduct);
  return exports;
}

}  // namespace
}  // namespace chirpd

NAPI_MODULE_INIT() { return Napi::RegisterModule(env, exports, chirpd::initialise); }
