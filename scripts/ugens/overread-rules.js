// Sums up the trials of one UGen as rules: when does it read a whole block of an input that holds only one value?
import { AUDIO } from './overread-trials.js';

const holds = ({ audio = [], slow = [] }, rates) =>
  audio.every((i) => rates[i] === AUDIO) && slow.every((i) => rates[i] !== AUDIO);

/** Nothing, then each demand on one other input, then each on two. */
function conditionsOn(others) {
  const singles = others.flatMap((i) => [{ audio: [i] }, { slow: [i] }]);
  const joined = (a, b, key) => (a[key] || b[key] ? { [key]: [...(a[key] ?? []), ...(b[key] ?? [])] } : {});
  const pairs = singles.flatMap((a, i) =>
    singles.slice(i + 1).map((b) => ({ ...joined(a, b, 'audio'), ...joined(a, b, 'slow') })),
  );
  return [{}, ...singles, ...pairs];
}

function conditionsFor(input, trials) {
  const slow = trials.filter(({ rates }) => rates[input] !== AUDIO);
  let unexplained = slow.filter(({ overread }) => overread.includes(input));
  if (unexplained.length === 0) return [];
  const clean = slow.filter(({ overread }) => !overread.includes(input));
  const chosen = [];
  const others = [...trials[0].rates.keys()].filter((i) => i !== input);
  for (const condition of conditionsOn(others)) {
    const explains = ({ rates }) => holds(condition, rates);
    if (clean.some(explains) || !unexplained.some(explains)) continue;
    chosen.push(condition);
    unexplained = unexplained.filter((trial) => !explains(trial));
  }
  if (unexplained.length === 0) return chosen;
  // It depends on more than the rates, such as whether a trigger came. So only what every case has in common counts.
  const cases = slow.filter(({ overread }) => overread.includes(input));
  const audio = others.filter((i) => cases.every(({ rates }) => rates[i] === AUDIO));
  return [audio.length > 0 ? { audio } : {}];
}

/**
 * Each rule is `{ input, audio, slow, onward }`: the input is read past while those in `audio` are audio rate and those
 * in `slow` are not. `onward` marks a list that ends the inputs, whose items are all alike. Rules that always hold are first.
 */
function rulesOf({ listAt, trials }) {
  const inputs = [...trials[0].rates.keys()];
  const rules = inputs.flatMap((input) => conditionsFor(input, trials).map((condition) => ({ input, ...condition })));
  const single = rules.filter(({ input }) => input < listAt);
  const all = single.length < rules.length ? [...single, { input: listAt, onward: true }] : single;
  const isConditional = (rule) => Number('audio' in rule || 'slow' in rule);
  return all.sort((a, b) => isConditional(a) - isConditional(b));
}

/** The entries of overreads.json for one UGen, under names such as `LPF.ar`. */
export async function measureRules(trials, name, specs) {
  const results = Object.entries(await trials.run(name, specs));
  const entries = results.map(([method, result]) => [`${name}.${method}`, rulesOf(result)]);
  return Object.fromEntries(entries.filter(([, rules]) => rules.length > 0));
}
