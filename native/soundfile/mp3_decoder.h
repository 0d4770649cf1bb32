#pragma once

namespace nodesc {

// libsndfile offers no way to set up its MP3 decoder, which prints to stderr, gives up at a damaged stretch, and
// guesses the length of a file from its first frame. Call this once, before a file is opened, to change all three.
void configureMp3Decoder();

}  // namespace nodesc
