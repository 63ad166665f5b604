// A kernel and a ChainPlan, from their JavaScript values.
#pragma once

#include "../kernels/chain_plan.h"
#include "arguments.h"

namespace chirpd {

inline const Kernel& kernelOf(Napi::Value name) { return kernelNamed(textOf(name, "kernel")); }

inline AxisPlan axisOf(const Fields& in) {
  return {in.array<double>("precisions"), in.array<int32_t>("notched"), in.array<double>("slopes"),
          in.number("cellNoise"), in.number("cellEfficiency")};
}

inline ChainPlan planOf(const Fields& in, const Fields& cfar, const Fields& axes) {
  ChainPlan plan;
  plan.samples = in.integer("samples");
  plan.receivers = in.integer("receivers");
  plan.loops = in.integer("loops");
  plan.slots = in.integer("slots");
  plan.firstSlot = in.integer("firstSlot");
  plan.slotCount = in.integer("slotCount");
  const bool complex = in.flag("complex");
  const int order = complex ? in.choice("iq", {"iq", "qi", "iiqq", "qqii"}) : 0;
  plan.format = {
      static_cast<Scalar>(in.choice("scalar", {"i8", "u8", "i16", "u16", "i32", "u32", "f32", "f64"})),
      complex, in.flag("bigEndian"), order % 2 == 1, order >= 2};
  plan.chirpStride = in.fields("strides").integer("chirp");
  plan.rxStride = in.fields("strides").integer("rx");
  plan.sampleStride = in.fields("strides").integer("sample");
  if (in.has("reference")) plan.reference = in.array<float>("reference");
  plan.rangeWindow = in.array<float>("rangeWindow");
  plan.dopplerWindow = in.array<float>("dopplerWindow");
  plan.conjugate = in.flag("conjugate");
  plan.removeStatic = in.flag("removeStatic");
  plan.repairBursts = in.flag("repairBursts");
  plan.threads = in.has("threads") ? in.integer("threads") : 1;
  plan.firstCell = in.integer("firstCell");
  plan.lastCell = in.integer("lastCell", -1);
  plan.maxPeaks = in.integer("maxPeaks");
  plan.migration = in.number("migration");
  plan.rangeAxis = axisOf(axes.fields("range"));
  plan.dopplerAxis = axisOf(axes.fields("doppler"));

  plan.roundingFloor = cfar.number("roundingFloor");
  plan.cfar = {static_cast<CfarMethod>(in.fields("cfar").choice(
                   "method", {"cell-averaging", "greatest-of", "smallest-of", "ordered-statistic"})),
               cfar.array<int32_t>("offsets"),
               cfar.array<int32_t>("spans"),
               cfar.array<int32_t>("trainingColumns"),
               cfar.array<int32_t>("rangeNeighbours"),
               cfar.array<int32_t>("dopplerNeighbours"),
               cfar.array<float>("factors"),
               cfar.array<float>("noiseScales"),
               cfar.array<float>("trainingGains")};
  return plan;
}

}  // namespace chirpd
