// The addon as JavaScript sees it: the Addon interface in src/kernels/addon.ts.
#include "../kernels/beams.h"
#include "../kernels/denormals.h"
#include "../kernels/number_text.h"
#include "chain_object.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace chirpd {
namespace {

// Raise this, and its twin in src/kernels/addon.ts, when an older binary would no longer do.
constexpr int kInterfaceVersion = 3;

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

#ifdef __cpp_lib_to_chars
Napi::Value printRows(const Napi::CallbackInfo& info) {
  const Span<uint8_t> bytes = arrayOf<uint8_t>(info[0], "pattern");
  const Span<double> values = arrayOf<double>(info[1], "values");
  const std::string_view pattern(reinterpret_cast<const char*>(bytes.data), bytes.size);
  const size_t rows = integerOf(info[2], "rows"), columns = std::count(pattern.begin(), pattern.end(), '#');
  if (columns == 0 || rows > values.size / columns)
    throw Napi::RangeError::New(info.Env(), "values must hold a number for each # of each row.");
  const std::unique_ptr<char[]> text(new char[rows * (pattern.size() + columns * kNumberRoom) + 1]);
  const char* end = writeRows(pattern, values.data, rows, text.get());
  napi_value result;
  if (napi_create_string_latin1(info.Env(), text.get(), end - text.get(), &result) != napi_ok)
    throw Napi::RangeError::New(info.Env(), "rows must fit in one string.");
  return {info.Env(), result};
}
#endif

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
#ifdef __cpp_lib_to_chars
  exports["printRows"] = Napi::Function::New<printRows>(env);
#endif
  exports["detach"] = Napi::Function::New<detach>(env);
  exports["keepFreedMemory"] = Napi::Function::New<keepFreedMemory>(env);
  exports["fftRows"] = Napi::Function::New(env, fftRows);
  exports["matrixProduct"] = Napi::Function::New(env, matrixProduct);
  return exports;
}

}  // namespace
}  // namespace chirpd

NAPI_MODULE_INIT() { return Napi::RegisterModule(env, exports, chirpd::initialise); }
