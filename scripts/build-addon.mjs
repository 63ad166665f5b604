// Builds the SIMD addon when the package is installed.
