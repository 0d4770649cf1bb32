// Setting, mapping and reading the controls of synths.
#include <algorithm>
#include <charconv>
#include <cstring>

#include "engine/bridge/entries.h"
#include "engine/commands/command.h"

namespace nodesc {
namespace {

// The values are those of Graph::mControlRates.
enum class Source { kValue, kControlBus, kAudioBus };

// Works through a command's arguments for one synth. What a synth lacks is a failure only if it was addressed
// itself: a command to a group is meant for the synths that have the control.
class ControlCursor {
 public:
  ControlCursor(Command& command, Node* synth, bool strict) noexcept
      : arguments(command.arguments),
        command_(command),
        synth_(*asGraph(synth)),
        definition_(command.context.definitions.of(*synth)),
        strict_(strict) {}

  // Moves to the control that the next argument names, by name or index.
  bool select() noexcept {
    next_ = end_ = lead_ = 0;
    if (arguments.peek() == 's') {
      const std::string_view name = arguments.takeString();
      if (const NamedControl* control = definition_.findControl(name)) {
        next_ = control->index;
        end_ = next_ + control->length;
      } else if (minds(code::kUnknownControl)) {
        command_.passOver(code::kUnknownControl, ShortText("SynthDef '%s' has no control '%.255s'. Check the spelling.",
                                                           definition_.name.c_str(), name.data()));
      }
    } else if (const int32_t index = arguments.takeInt(); static_cast<uint32_t>(index) < synth_.mNumControls) {
      next_ = index;
      end_ = synth_.mNumControls;
    } else if (index < 0 && index != OscReader::kNoInt && command_.origin.foreign) {
      lead_ = -index;
      end_ = synth_.mNumControls;
    } else if (minds(code::kUnknownControl)) {
      command_.passOver(code::kUnknownControl, ShortText("SynthDef '%s' has no control %d: it has %u.",
                                                         definition_.name.c_str(), index, synth_.mNumControls));
    }
    return reportExcess_ = end_ > 0;
  }

  // scsynth counts on from a negative index, and so may reach the first control. Passes up to `count` such places.
  int32_t skipLead(int32_t count) noexcept {
    const int32_t skipped = std::clamp(count, 0, lead_);
    lead_ -= skipped;
    return skipped;
  }

  // As many of `count` values as the selected control has room for.
  int32_t fit(int32_t count) noexcept {
    const auto room = static_cast<int32_t>(end_ - next_);
    if (count > room && std::exchange(reportExcess_, false) && minds(code::kOutOfRange)) {
      command_.passOver(
          code::kOutOfRange,
          ShortText("A control of SynthDef '%s' has fewer values than the command names. The rest were left out.",
                    definition_.name.c_str()));
    }
    return std::clamp(count, 0, room);
  }

  void set(float value) noexcept {
    if (fit(1) == 0) return;
    float* held = value <= 0 ? holdGateOpen() : nullptr;
    synth_.mControls[next_] = value;
    connect(Source::kValue, held ? held : synth_.mControls + next_);
  }

  // A negative bus unmaps.
  void map(Source source, int64_t bus) noexcept {
    if (fit(1) == 0) return;
    const World& world = *command_.context.world;
    const bool audio = source == Source::kAudioBus;
    const uint32_t count = audio ? world.mNumAudioBusChannels : world.mNumControlBusChannels;
    if (bus < 0) return connect(Source::kValue, synth_.mControls + next_);
    if (bus >= count) {
      ++next_;
      if (!command_.failed && command_.minds(code::kOutOfRange))
        command_.passOver(code::kOutOfRange,
                          ShortText("There is no %s bus %lld: there are %u.", audio ? "audio" : "control",
                                    static_cast<long long>(bus), count));
      return;
    }
    if (audio) synth_.mAudioBusOffsets[next_] = static_cast<int32_t>(bus);
    connect(source, audio ? audioBus(world, static_cast<int>(bus)) : world.mControlBus + bus);
  }

  // A number, a bus as "c3" or "a3", or no source for another word, which leaves a control as it is.
  struct Value {
    std::optional<Source> source;
    float number;
    int32_t bus;
  };

  Value takeValue() noexcept {
    if (arguments.peek() != 's') return {Source::kValue, arguments.takeFloat(), 0};
    const std::string_view text = arguments.takeString();
    if (text.find_first_of("ac") != 0) return {std::nullopt, 0, 0};
    Value value{text[0] == 'a' ? Source::kAudioBus : Source::kControlBus, 0, text.size() == 1 ? -1 : INT32_MAX};
    if (text.size() > 1 && (text[0] == 'a' || text[0] == 'c'))
      std::from_chars(text.data() + 1, text.data() + text.size(), value.bus);
    return value;
  }

  void assign(Value value, int32_t busOffset = 0) noexcept {
    if (arguments.malformed() || skipLead(1) > 0) return;
    if (!value.source) {
      next_ += fit(1);
    } else if (*value.source == Source::kValue) {
      set(value.number);
    } else {
      map(*value.source, value.bus == -1 ? -1 : int64_t{value.bus} + busOffset);
    }
  }

  // scsynth answers 0 for a value that is not there.
  float read() noexcept { return skipLead(1) == 0 && next_ < end_ ? synth_.mControls[next_++] : 0; }

  OscReader arguments;

 private:
  // An envelope whose gate closes before its first block never starts, and so never ends. So a node's methods leave the
  // gate as it is for that block. Gives where its value is kept, if this is such a gate.
  float* holdGateOpen() noexcept {
    if (command_.origin.tag != Entry::kNodeMethodTag) return nullptr;
    float* held = command_.context.tree.firstBlockValue(&synth_.mNode, next_);
    const NamedControl* gate = held ? definition_.findControl("gate") : nullptr;
    if (!gate || gate->index != next_) return nullptr;
    const float open = *synth_.mMapControls[next_];
    if (!(open > 0)) return nullptr;
    std::memcpy(held, &open, sizeof open);
    return held;
  }

  bool minds(const char* code) const noexcept { return strict_ && command_.minds(code); }

  void connect(Source source, float* address) noexcept {
    SynthState::of(synth_).noteControlChange();
    synth_.mControlRates[next_] = static_cast<int>(source);
    synth_.mMapControls[next_++] = address;
  }

  Command& command_;
  Graph& synth_;
  const Definition& definition_;
  const bool strict_;
  uint32_t next_ = 0, end_ = 0;
  int32_t lead_ = 0;
  bool reportExcess_ = false;
};

using Edit = void(ControlCursor& cursor);

void setOne(ControlCursor& cursor) {
  if (!cursor.arguments.skipIf('[')) return cursor.assign(cursor.takeValue());
  while (!cursor.arguments.atEnd() && !cursor.arguments.skipIf(']')) cursor.assign(cursor.takeValue());
}

void setRange(ControlCursor& cursor) {
  for (int32_t count = cursor.arguments.takeInt(); count > 0 && !cursor.arguments.atEnd(); --count)
    cursor.assign(cursor.takeValue());
}

void fillRange(ControlCursor& cursor) {
  const int32_t wanted = cursor.arguments.takeInt();
  const int32_t count = cursor.fit(wanted - cursor.skipLead(wanted));
  const ControlCursor::Value value = cursor.takeValue();
  for (int32_t i = 0; i < count; ++i) cursor.assign(value, i);
}

template <Source kSource, bool kCounted>
void mapRange(ControlCursor& cursor) {
  const int32_t bus = cursor.arguments.takeInt();
  const int32_t wanted = kCounted ? cursor.arguments.takeInt() : 1;
  const int32_t skipped = cursor.skipLead(wanted);
  const int32_t count = cursor.fit(wanted - skipped);
  for (int32_t i = 0; i < count; ++i) cursor.assign({kSource, 0, bus}, skipped + i);
}

template <Edit kEdit>
void editNode(Command& command, Node* node) noexcept {
  if (!node || command.arguments.atEnd()) return;
  forEachSynth(node, [&](Node* synth) {
    ControlCursor cursor(command, synth, synth == node);
    while (!cursor.arguments.atEnd()) {
      cursor.select();
      kEdit(cursor);
    }
    if (cursor.arguments.malformed()) command.arguments = cursor.arguments;
  });
}

void get(Command& command, std::string_view replyAddress, bool counted) noexcept {
  Node* synth = command.takeSynth();
  if (!synth) return;
  const auto takeCount = [&](ControlCursor& cursor) {
    const int32_t wanted = counted ? cursor.arguments.takeInt() : 1;
    const int32_t found = cursor.fit(wanted);
    return command.origin.foreign ? std::max(wanted, 0) : found;
  };
  uint64_t values = 0;
  for (ControlCursor cursor(command, synth, true); !cursor.arguments.atEnd() && !command.failed;) {
    cursor.select();
    values += takeCount(cursor);
  }
  if (command.failed) return;
  if (values > ReplyQueue::kMaxReplyBytes / 5) return command.failTooLarge();
  command.reply(replyAddress, [&](auto& out) {
    out.add(synth->mID);
    for (ControlCursor cursor(command, synth, false); !cursor.arguments.atEnd();) {
      OscReader asked = cursor.arguments;
      asked.peek() == 's' ? out.add(asked.takeString()) : out.add(asked.takeInt());
      cursor.select();
      const int32_t count = takeCount(cursor);
      if (counted) out.add(count);
      for (int32_t i = 0; i < count; ++i) out.add(cursor.read());
    }
  });
}

}  // namespace

void setControlsOf(Command& command, Node* synth) noexcept { editNode<setOne>(command, synth); }
void setControlRangesOf(Command& command, Node* synth) noexcept { editNode<setRange>(command, synth); }

void setControls(Command& command) { setControlsOf(command, command.takeNode()); }
void setControlRanges(Command& command) { setControlRangesOf(command, command.takeNode()); }
void fillControls(Command& command) { editNode<fillRange>(command, command.takeNode()); }
void mapToControlBuses(Command& command) {
  editNode<mapRange<Source::kControlBus, false>>(command, command.takeNode());
}
void mapRangesToControlBuses(Command& command) {
  editNode<mapRange<Source::kControlBus, true>>(command, command.takeNode());
}
void mapToAudioBuses(Command& command) { editNode<mapRange<Source::kAudioBus, false>>(command, command.takeNode()); }
void mapRangesToAudioBuses(Command& command) {
  editNode<mapRange<Source::kAudioBus, true>>(command, command.takeNode());
}
void getControls(Command& command) { get(command, "/n_set", false); }
void getControlRanges(Command& command) { get(command, "/n_setn", true); }

}  // namespace nodesc
