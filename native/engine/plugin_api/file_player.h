#pragma once

namespace nodesc {

// Defines the UGen that plays a buffer's ReadAhead, which lib/playback/streamed-sound.ts describes. Worker.
void defineFilePlayer();

}  // namespace nodesc
