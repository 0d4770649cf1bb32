// Reading and writing control buses and the samples of buffers, which have the same five commands each.
#include <algorithm>

#include "engine/commands/command.h"

namespace nodesc {
namespace {

struct Values {
  float* data;
  int32_t size;
  // Control buses only: the block in which each was last written.
  int32_t* touched;
};

Values controlBuses(Command& command) noexcept {
  const World& world = *command.context.world;
  return {world.mControlBus, static_cast<int32_t>(world.mNumControlBusChannels), world.mControlBusTouched};
}

Values takeSamples(Command& command) noexcept {
  const SndBuf* buffer = command.takeBuffer();
  // To scsynth, a buffer that is not allocated has no samples.
  if (buffer && !buffer->data && !command.origin.foreign)
    command.fail(code::kInvalidState,
                 ShortText("Buffer %d is not allocated. Allocate it, and wait until that is done.", command.buffer));
  return buffer ? Values{buffer->data, buffer->samples, nullptr} : Values{};
}

struct Range {
  int32_t start, count;
};

Range takeRange(OscReader& arguments, bool counted) noexcept {
  return {arguments.takeInt(), counted ? arguments.takeInt() : 1};
}

bool check(Command& command, const Values& values, Range range, Command::Report report = &Command::fail) noexcept {
  if (range.start >= 0 && range.count >= 0 && range.count <= values.size - range.start) return true;
  const ShortText owner = values.touched ? ShortText("The controlBuses option is %d", values.size)
                                         : ShortText("Buffer %d has %d samples", command.buffer, values.size);
  (command.*report)(code::kOutOfRange, ShortText("%s, so %d from index %d are out of range.",
                                                 std::string_view(owner).data(), range.count, range.start));
  return false;
}

enum class Form { kSingle, kListed, kFilled };

// Filling a long buffer at one go would outlast a period. So a command that may pause does so after each slice, and
// is run again, ahead of all later commands.
void write(Command& command, const Values& values, Form form) noexcept {
  constexpr int32_t kSliceSamples = 16384;
  UnfinishedWrite work{command.arguments, 0, 0, 0};
  if (command.mayPause) work = std::exchange(command.context.unfinishedWrite, std::nullopt).value_or(work);
  OscReader& arguments = command.arguments = work.arguments;
  // For these, scsynth writes the part of a range that fits.
  const bool clips = command.origin.foreign && (form == Form::kFilled || (form == Form::kListed && !values.touched));
  int32_t allowance = command.mayPause ? kSliceSamples : INT32_MAX;
  while (!command.failed && (work.count > 0 || !arguments.atEnd())) {
    if (allowance <= 0) {
      work.arguments = arguments;
      command.context.unfinishedWrite = work;
      command.deferred = true;
      return;
    }
    if (work.count == 0) {
      const Range range = takeRange(arguments, form != Form::kSingle);
      work = {arguments, range.start, range.count, form == Form::kFilled ? arguments.takeFloat() : 0};
    }
    // Again after each pause, in which the buffer may have been replaced.
    const bool fits = check(command, values, {work.start, work.count}, clips ? &Command::passOver : &Command::fail);
    if (!fits && !clips) return;
    const int32_t room = work.start < 0 || work.count < 0 ? 0 : std::max(values.size - work.start, 0);
    if (room == 0) {
      for (; form == Form::kListed && work.count > 0 && !arguments.atEnd(); --work.count) arguments.takeFloat();
      work.count = 0;
      continue;
    }
    const int32_t count = std::min({work.count, allowance, room});
    for (const int32_t end = work.start + count; work.start < end; ++work.start, --work.count) {
      if (form != Form::kFilled) work.value = arguments.takeFloat();
      if (arguments.malformed()) return;
      values.data[work.start] = work.value;
      if (values.touched) values.touched[work.start] = command.context.world->mBufCounter;
    }
    if (command.mayPause) allowance -= count;
  }
}

void read(Command& command, const Values& values, std::string_view replyAddress, bool counted) noexcept {
  uint64_t total = 0;
  for (OscReader arguments = command.arguments; !command.failed && !arguments.atEnd();) {
    const Range range = takeRange(arguments, counted);
    if (check(command, values, range)) total += range.count;
  }
  if (command.failed) return;
  if (total > ReplyQueue::kMaxReplyBytes / 5) return command.failTooLarge();
  command.reply(replyAddress, [&](auto& out) {
    if (!values.touched) out.add(command.buffer);
    for (OscReader arguments = command.arguments; !arguments.atEnd();) {
      const Range range = takeRange(arguments, counted);
      out.add(range.start);
      if (counted) out.add(range.count);
      for (int32_t i = 0; i < range.count; ++i) out.add(values.data[range.start + i]);
    }
  });
}

}  // namespace

void setBuses(Command& command) { write(command, controlBuses(command), Form::kSingle); }
void setBusRanges(Command& command) { write(command, controlBuses(command), Form::kListed); }
void fillBuses(Command& command) { write(command, controlBuses(command), Form::kFilled); }
void getBuses(Command& command) { read(command, controlBuses(command), "/c_set", false); }
void getBusRanges(Command& command) { read(command, controlBuses(command), "/c_setn", true); }

void setSamples(Command& command) { write(command, takeSamples(command), Form::kSingle); }
void setSampleRanges(Command& command) { write(command, takeSamples(command), Form::kListed); }
void fillSamples(Command& command) { write(command, takeSamples(command), Form::kFilled); }
void getSamples(Command& command) { read(command, takeSamples(command), "/b_set", false); }
void getSampleRanges(Command& command) { read(command, takeSamples(command), "/b_setn", true); }

void queryBuffers(Command& command) {
  const OscReader ids = command.arguments;
  while (!command.arguments.atEnd() && !command.failed) command.takeBuffer();
  // Another program waits for the answer, whatever it asked.
  if (command.failed && !command.origin.foreign) return;
  command.reply("/b_info", [&](auto& out) {
    for (OscReader arguments = ids; !arguments.atEnd();) {
      const int32_t id = arguments.takeInt();
      const bool exists = id >= 0 && id < command.context.config.buffers;
      const SndBuf buffer = exists ? command.context.world->mSndBufs[id] : SndBuf{};
      oscArguments(id, buffer.frames, buffer.channels, static_cast<float>(buffer.samplerate))(out);
    }
  });
}

}  // namespace nodesc
