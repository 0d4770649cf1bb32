#pragma once

#include "engine/definitions/library.h"
#include "engine/graph/bus_rings.h"
#include "engine/graph/fft_pins.h"
#include "engine/graph/renderer.h"
#include "engine/worker/job_queue.h"

namespace nodesc {

// What a job may change when it takes effect, on the audio thread.
struct JobContext {
  const EngineConfig& config;
  Bridge& bridge;
  WorldHandle& world;
  DefinitionLibrary& definitions;
  FftPins& fftPins;
  BusRings& rings;
  Renderer& renderer;
};

}  // namespace nodesc
