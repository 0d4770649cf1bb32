// The jobs that open and close a file for the UGen of file_player.h.
#pragma once

#include <string>

#include "engine/worker/job.h"
#include "soundfile/converted_file.h"

namespace nodesc {

// Memory of JavaScript's, which keeps it alive until the job is done. lib/boot/native-jobs.ts reads it.
struct OpenedFile {
  double frames, sampleRate, channels, nextLead;
};

// The conversion's sample rate is taken from the engine. `start` is in seconds.
std::unique_ptr<Job> makeFileOpen(int32_t buffer, std::string path, Conversion conversion, double start,
                                  OpenedFile* result);
// Frees the buffer, and then fails if its file did while it played.
std::unique_ptr<Job> makeFileClose(int32_t buffer);

}  // namespace nodesc
