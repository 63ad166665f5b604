// Complex products, without the standard ones' checks for infinity.
#pragma once

#include <complex>

namespace chirpd {

inline std::complex<double> product(std::complex<double> a, std::complex<double> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

// Re(conj a · b)
inline double dot(std::complex<double> a, std::complex<double> b) {
  return a.real() * b.real() + a.imag() * b.imag();
}

}  // namespace chirpd
