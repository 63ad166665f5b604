// Reads JavaScript values, and refuses what is not exactly of the kind and size wanted.
#pragma once

#include <napi.h>

#include <cmath>
#include <initializer_list>
#include <string>
#include <vector>

namespace chirpd {

template <class T>
struct Span {
  T* data;
  size_t size;
};

template <class T>
constexpr std::pair<napi_typedarray_type, const char*> arrayKind() {
  if (std::is_same_v<T, uint8_t>) return {napi_uint8_array, "a Uint8Array"};
  if (std::is_same_v<T, int32_t>) return {napi_int32_array, "an Int32Array"};
  if (std::is_same_v<T, float>) return {napi_float32_array, "a Float32Array"};
  return {napi_float64_array, "a Float64Array"};
}

template <class T>
Span<T> arrayOf(Napi::Value value, const std::string& name) {
  const auto [type, kind] = arrayKind<T>();
  // One call, since the wrappers' several would outlast the smallest kernels. A detached array has length 0.
  napi_typedarray_type found;
  size_t size;
  void* data;
  if (napi_get_typedarray_info(value.Env(), value, &found, &size, &data, nullptr, nullptr) != napi_ok ||
      found != type) {
    throw Napi::TypeError::New(value.Env(), name + " must be " + kind + ".");
  }
  return {static_cast<T*>(data), size};
}

template <class T>
T* arrayOf(Napi::Value value, const std::string& name, double size) {
  const Span<T> array = arrayOf<T>(value, name);
  if (static_cast<double>(array.size) != size) {
    throw Napi::RangeError::New(value.Env(), name + " must have length " +
                                                 std::to_string(std::llround(size)) + ", not " +
                                                 std::to_string(array.size) + ".");
  }
  return array.data;
}

inline int integerOf(Napi::Value value, const std::string& name, int least = 0) {
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : NAN;
  if (!(number >= least && number <= INT32_MAX) || number != std::floor(number)) {
    throw Napi::RangeError::New(value.Env(),
                                name + " must be a whole number of " + std::to_string(least) + " or more.");
  }
  return static_cast<int>(number);
}

inline std::string textOf(Napi::Value value, const std::string& name) {
  if (!value.IsString()) throw Napi::TypeError::New(value.Env(), name + " must be a string.");
  return value.As<Napi::String>();
}

// The fields of an object. Arrays are copied at once, since the next getter could detach them.
class Fields {
 public:
  Fields(Napi::Value value, const std::string& name) {
    if (!value.IsObject()) throw Napi::TypeError::New(value.Env(), name + " must be an object.");
    object_ = value.As<Napi::Object>();
  }

  bool has(const char* key) const { return !object_.Get(key).IsUndefined(); }
  bool flag(const char* key) const { return object_.Get(key).ToBoolean(); }
  double number(const char* key) const { return object_.Get(key).ToNumber(); }
  int integer(const char* key, int least = 0) const { return integerOf(object_.Get(key), key, least); }
  Fields fields(const char* key) const { return {object_.Get(key), key}; }

  template <class T>
  std::vector<T> array(const char* key) const {
    const Span<T> values = arrayOf<T>(object_.Get(key), key);
    return {values.data, values.data + values.size};
  }

  // The index of the field's text among `names`.
  int choice(const char* key, std::initializer_list<const char*> names) const {
    const std::string text = textOf(object_.Get(key), key);
    int index = 0;
    for (const char* name : names) {
      if (text == name) return index;
      index++;
    }
    throw Napi::RangeError::New(object_.Env(), std::string(key) + " cannot be " + text + ".");
  }

 private:
  Napi::Object object_;
};

}  // namespace chirpd
