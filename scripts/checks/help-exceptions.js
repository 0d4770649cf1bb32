// The examples of the help that do not render as on stock scsynth. Each is played alone, with its controls' defaults.

/** Only the engine that is built for Bela has these, so neither side can load them. */
export const BELA_UGENS = /^(Analog(In|Out)|Digital(In|Out|IO)|MultiplexAnalogIn|BelaScopeOut)$/;

const TAP_OUTSIDE = 'its taps are longer than the buffer: stock scsynth plays other memory, and here they are silent';
const NO_SCOPE = 'stock scsynth crashes on ScopeOut2 when it renders to a file';

/** By place, the reason. */
export const EXCEPTIONS = {
  'Classes/DelTapWr:30': TAP_OUTSIDE,
  'Classes/DelTapWr:59': TAP_OUTSIDE,
  'Classes/GVerb:45': 'its largest room is 0 by default, and stock scsynth divides by that',
  'Classes/ScopeView:111': NO_SCOPE,
  'Classes/ScopeView:199': NO_SCOPE,
};
