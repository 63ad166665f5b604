// Numbers as JSON.stringify writes them. V8 takes four times as long over each.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <string_view>

// Libraries before GCC 11's cannot print a double this way, and JavaScript then does it.
#ifdef __cpp_lib_to_chars

namespace chirpd {

// Bytes that writing one number may touch.
constexpr size_t kNumberRoom = 64;

// The fewest digits that read back the same, laid out by ECMAScript's Number::toString. Returns the end.
inline char* writeNumber(double value, char* out) {
  if (!std::isfinite(value)) return std::copy_n("null", 4, out);
  if (value == 0) return std::copy_n("0", 1, out);
  *out = '-';
  out += value < 0;

  // As d.ddde±xx. Copies of a fixed size are the quickest, so they run over.
  constexpr int kCopied = 24;
  char text[2 * kCopied] = {};
  const char* end = std::to_chars(text, text + kCopied, std::abs(value), std::chars_format::scientific).ptr;
  const char* mark = end[-4] == 'e' ? end - 4 : end - 5;
  int exponent = 0;
  for (const char* digit = mark + 2; digit < end; digit++) exponent = 10 * exponent + (*digit - '0');
  if (mark[1] == '-') exponent = -exponent;
  const int decimals = std::max(static_cast<int>(mark - text) - 2, 0);
  const auto copy = [](char* to, const char* from) { std::memcpy(to, from, kCopied); };

  if (exponent < -6 || exponent > 20) {
    copy(out, text);
    return std::copy(mark + 2 + (mark[2] == '0'), end, out + (mark + 2 - text));
  }
  if (exponent < 0) {
    std::memcpy(out, "0.000000", 8);
    out += 1 - exponent;
  }
  *out++ = text[0];
  copy(out, text + 2);
  if (exponent < 0) return out + decimals;
  if (exponent >= decimals) return std::fill_n(out + decimals, exponent - decimals, '0');
  out[exponent] = '.';
  copy(out + exponent + 1, text + 2 + exponent);
  return out + decimals + 1;
}

// Writes `pattern` once for each row of values, with the next value in place of each #. Returns the end.
inline char* writeRows(std::string_view pattern, const double* values, size_t rows, char* out) {
  for (size_t row = 0; row < rows; row++) {
    for (const char letter : pattern) {
      if (letter == '#') {
        out = writeNumber(*values++, out);
      } else {
        *out++ = letter;
      }
    }
  }
  return out;
}

}  // namespace chirpd

#endif
