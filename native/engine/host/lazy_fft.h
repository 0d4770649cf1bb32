#pragma once

namespace nodesc {

// Makes the FFT plans that libscsynth asked for as it loaded. Call it before a UGen that may need them can run.
void makeFftPlans();

}  // namespace nodesc
