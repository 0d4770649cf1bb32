#pragma once

#include <SC_fftlib.h>

#include <algorithm>
#include <cmath>

#include "engine/guards/rule.h"

// The conditions of rules. Each mirrors what a UGen's own code takes on trust.
namespace nodesc::conditions {

inline float inputOf(const Unit& unit, uint32_t index) { return index < unit.mNumInputs ? unit.mInBuf[index][0] : 0; }
inline int blockSize(const Unit& unit) { return unit.mWorld->mBufLength; }

inline bool isPowerOfTwo(float size, int least, int most = SC_FFT_ABSOLUTE_MAXSIZE) {
  if (!(size >= static_cast<float>(least) && size <= static_cast<float>(most))) return false;
  return (static_cast<int>(size) & (static_cast<int>(size) - 1)) == 0;
}

// Sizes of delay lines are computed in 32 bits.
inline bool fitsDelayLine(const Unit& unit, float seconds, const SndBuf*) {
  return seconds * unit.mRate->mSampleRate < 1 << 28;
}

inline bool fitsBuffer(const Unit& unit, float frames, const SndBuf*) { return frames * inputOf(unit, 0) <= 1 << 29; }

// One too many would free the synth's list of local buffers twice.
inline bool hasReservedRoom(const Unit& unit, float, const SndBuf*) {
  return unit.mParent->localBufNum < unit.mParent->localMaxBufNum;
}

template <int kOthers>
bool countsInputs(const Unit& unit, float count, const SndBuf*) {
  return std::trunc(count) + kOthers <= static_cast<float>(unit.mNumInputs);
}

inline bool countsStages(const Unit& unit, float stages, const SndBuf*) {
  return 4 * std::trunc(stages) + 5 <= static_cast<float>(unit.mNumInputs);
}

// SendPeakRMS has its channels, then the length of its address, then the letters.
inline bool countsChannelsAndLetters(const Unit& unit, float channels, const SndBuf*) {
  const float letters = inputOf(unit, 4 + static_cast<uint32_t>(channels));
  return letters >= 0 && channels + letters + 5 <= static_cast<float>(unit.mNumInputs);
}

inline bool isBelowSampleRate(const Unit& unit, float rate, const SndBuf*) { return rate <= unit.mWorld->mSampleRate; }

template <int kLeast>
bool hasSamples(const Unit&, float, const SndBuf* buffer) {
  return buffer->samples >= kLeast;
}

inline bool isMono(const Unit&, float, const SndBuf* buffer) { return buffer->channels == 1; }

// DelTapWr clears its buffer with vector code that cannot do fewer samples.
inline bool suitsTap(const Unit&, float, const SndBuf* buffer) { return buffer->channels == 1 && buffer->frames >= 32; }

// DelTapRd wraps its position once. The spare samples let a time pass that was rounded up from the buffer's duration.
inline bool fitsTapBuffer(const Unit& unit, float seconds, const SndBuf*) {
  const SndBuf* buffer = findBuffer(unit, inputOf(unit, 0));
  return buffer && std::abs(seconds) * unit.mRate->mSampleRate <= buffer->samples * 1.000001 + 1;
}

inline bool countsOutputs(const Unit& unit, float count, const SndBuf*) {
  return std::min(count, 42.f) < static_cast<float>(unit.mNumOutputs + 1);
}

template <int kOthers>
bool hasRoomForInputs(const Unit& unit, float, const SndBuf* buffer) {
  return buffer->channels >= static_cast<int>(unit.mNumInputs) - kOthers;
}

template <int kOthers>
bool matchesInputs(const Unit& unit, float, const SndBuf* buffer) {
  return buffer->channels == static_cast<int>(unit.mNumInputs) - kOthers;
}

inline bool suitsScope(const Unit& unit, float number, const SndBuf* buffer) {
  return matchesInputs<1>(unit, number, buffer) && buffer->frames >= 2 * unit.mBufLength;
}

inline bool suitsDiskOut(const Unit& unit, float number, const SndBuf* buffer) {
  return matchesInputs<1>(unit, number, buffer) && buffer->frames % (2 * blockSize(unit)) == 0 &&
         number < static_cast<float>(unit.mWorld->mNumSndBufs);
}

inline bool suitsDiskIn(const Unit& unit, float number, const SndBuf* buffer) {
  return buffer->channels == static_cast<int>(unit.mNumOutputs) && buffer->frames % (2 * blockSize(unit)) == 0 &&
         number < static_cast<float>(unit.mWorld->mNumSndBufs);
}

inline bool recordsInLoop(const Unit& unit) { return std::abs(inputOf(unit, 5)) >= 1; }

// From a position past the end, RecordBuf wraps round or stops, unless it runs backwards with no loop.
inline bool findsItsWayBack(const Unit& unit) { return recordsInLoop(unit) || !(inputOf(unit, 4) < 0); }

inline bool isRecordingOffset(const Unit& unit, float offset, const SndBuf*) {
  const SndBuf* buffer = findBuffer(unit, inputOf(unit, 0));
  if (!buffer || std::abs(offset) * static_cast<float>(buffer->channels) >= 2e9f) return false;
  return recordsInLoop(unit) || offset > -1;
}

inline bool staysInRecording(const Unit& unit, float, const SndBuf*) {
  const SndBuf* buffer = findBuffer(unit, inputOf(unit, 0));
  return findsItsWayBack(unit) || (buffer && inputOf(unit, 1) < static_cast<float>(buffer->frames));
}

inline bool always(const Unit&) { return true; }

// GrainBuf keeps a grain that found no buffer, as its memory was. The memory of this many is cleared beforehand.
inline bool hasClearedGrains(const Unit& unit) { return inputOf(unit, 8) <= 512; }

inline bool suitsFft(const Unit& unit, float, const SndBuf* buffer) {
  return isPowerOfTwo(static_cast<float>(buffer->samples), std::max(blockSize(unit), SC_FFT_MINSIZE));
}

inline bool isWindowSize(const Unit& unit, float size, const SndBuf*) {
  const SndBuf* buffer = findBuffer(unit, inputOf(unit, 0));
  return size < 1 || (buffer && size >= static_cast<float>(buffer->samples)) ||
         isPowerOfTwo(size, std::max(blockSize(unit), SC_FFT_MINSIZE));
}

inline bool isFrameSize(const Unit& unit, float size, const SndBuf*) {
  return isPowerOfTwo(size, std::max(blockSize(unit), SC_FFT_MINSIZE / 2), SC_FFT_ABSOLUTE_MAXSIZE / 2);
}

// The frame size of Convolution2 and Convolution3, where 0 stands for that of the kernel.
inline float frameSizeOrKernel(const Unit& unit, float size) {
  const SndBuf* kernel = findBuffer(unit, inputOf(unit, 1));
  return size < 1 && kernel ? static_cast<float>(kernel->frames) : size;
}

inline bool isFrameSizeOrZero(const Unit& unit, float size, const SndBuf*) {
  return isFrameSize(unit, frameSizeOrKernel(unit, size), nullptr);
}

inline bool holdsBlock(const Unit& unit, float size, const SndBuf*) {
  return frameSizeOrKernel(unit, size) >= static_cast<float>(unit.mBufLength);
}

template <int kSizeInput>
bool holdsFrame(const Unit& unit, float, const SndBuf* kernel) {
  return !(static_cast<float>(kernel->samples) < std::trunc(inputOf(unit, kSizeInput)));
}

inline bool isPartitionSize(const Unit& unit, float size, const SndBuf*) {
  return isPowerOfTwo(size, std::max(4 * blockSize(unit), SC_FFT_MINSIZE));
}

inline bool holdsPartitions(const Unit& unit, float number, const SndBuf* spectra) {
  const float size = inputOf(unit, 1);
  return number < static_cast<float>(unit.mWorld->mNumSndBufs) &&
         (!isPartitionSize(unit, size, nullptr) || spectra->samples % static_cast<int>(size) == 0);
}

// GVerb's delay lines have 1000 samples to spare, and their lengths are rounded to primes.
inline bool fitsLargestRoom(const Unit& unit, float size, const SndBuf*) {
  return (size - inputOf(unit, 9)) * unit.mRate->mSampleRate / 340 <= 900;
}

// Dswitch wraps its first index one too far, and then pulls on itself.
inline bool missesOwnOutput(const Unit& unit, float index, const SndBuf*) {
  const auto inputs = static_cast<int>(unit.mNumInputs);
  return (static_cast<int>(std::floor(index + 0.5f)) % inputs + inputs) % inputs != inputs - 1;
}

inline bool leavesRoomForFeatures(const Unit& unit, float bus, const SndBuf*) {
  return bus + inputOf(unit, 1) <= static_cast<float>(unit.mWorld->mNumControlBusChannels);
}

// PackFFT has a magnitude and a phase for each bin from `frombin` to `tobin`.
inline bool endsWithinBins(const Unit& unit, float last, const SndBuf*) {
  return 2 * (std::trunc(last) - std::trunc(inputOf(unit, 2)) + 1) + 6 <= static_cast<float>(unit.mNumInputs);
}

inline bool holdsFirstBin(const Unit& unit, float, const SndBuf* buffer) {
  return buffer->samples >= 4 && !(std::trunc(inputOf(unit, 2)) > static_cast<float>(buffer->samples / 2));
}

}  // namespace nodesc::conditions
