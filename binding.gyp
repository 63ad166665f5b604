{
  "targets": [
    {
      "target_name": "chirpd",
      "sources": [
        "native/kernels/avx512.cc",
        "native/kernels/avx2.cc",
        "native/kernels/baseline.cc",
        "native/binding/addon.cc",
        "native/kernels/axis_fit.cc",
        "native/kernels/bursts.cc",
        "native/kernels/chain.cc",
        "native/kernels/chain_plan.cc",
        "native/kernels/clipping.cc",
        "native/kernels/cube.cc",
        "native/kernels/fft_plan.cc",
        "native/kernels/kernel.cc",
        "native/kernels/patch.cc",
        "native/kernels/peaks.cc",
        "native/kernels/range_walk.cc",
        "native/kernels/team.cc",
        "native/kernels/tone_fit.cc",
        "native/kernels/transform_tables.cc"
      ],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_ADDON_API_CPP_EXCEPTIONS_ALL"],
      "cflags!": ["-O3", "-fno-exceptions", "-fno-omit-frame-pointer"],
      "cflags_cc!": ["-fno-exceptions"],
      "cflags_cc": ["-O2", "-ffp-contract=fast", "-fvisibility=hidden", "-Wno-psabi"],
      "xcode_settings": {
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0",
        "OTHER_CPLUSPLUSFLAGS": ["-ffp-contract=fast", "-fvisibility=hidden", "-Wno-psabi"]
      }
    }
  ]
}
