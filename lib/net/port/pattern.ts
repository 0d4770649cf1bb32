import { describe, invalidArgument, ScsynthError } from '../../errors/index.js';

/** Matching takes time in proportion to the two lengths multiplied, whatever the pattern. */
export const MAX_ADDRESS_LENGTH = 512;
const SPECIAL = /[*?[\]{}]|\/\//;
const TOKEN = /\/\/+|\*+|\?|\[[^\]/]+\]|\{[^{}/]*\}|[^*?[\]{}]/uy;

/** Adds the places that a fragment of a pattern can reach from one place in an address. */
type Step = (address: readonly string[], from: number, reach: Uint8Array) => void;

export type Matcher = (address: string) => boolean;

export function isPattern(address: string): boolean {
  return SPECIAL.test(address);
}

function oneOf(test: (character: string) => boolean): Step {
  return (address, from, reach) => {
    if (from < address.length && address[from] !== '/' && test(address[from])) reach[from + 1] = 1;
  };
}

/** A `-` between two characters makes a range, and a `!` at the start means "none of these". */
function characterSet(body: string): Step {
  const isNegated = body.length > 1 && body.startsWith('!');
  const ranges = [...body.slice(isNegated ? 1 : 0).matchAll(/(.)(?:-(.))?/gsu)].map(([, low, high = low]) => [
    low,
    high,
  ]);
  return oneOf((character) => isNegated !== ranges.some(([low, high]) => character >= low && character <= high));
}

function words(choices: string[]): Step {
  const spelled = choices.map((choice) => [...choice]);
  return (address, from, reach) => {
    for (const word of spelled)
      if (word.every((letter, i) => address[from + i] === letter)) reach[from + word.length] = 1;
  };
}

// Both stop at a place that is reached already, since all after it then is too.
const anyRun: Step = (address, from, reach) => {
  for (let at = from; at <= address.length && !reach[at]; at++) {
    reach[at] = 1;
    if (address[at] === '/') return;
  }
};

const anyDepth: Step = (address, from, reach) => {
  if (address[from] !== '/') return;
  for (let at = from; at < address.length && !reach[at + 1]; at++) if (address[at] === '/') reach[at + 1] = 1;
};

function stepFor(token: string): Step {
  if (token.startsWith('//')) return anyDepth;
  if (token.startsWith('*')) return anyRun;
  if (token.startsWith('[')) return characterSet(token.slice(1, -1));
  if (token.startsWith('{')) return words(token.slice(1, -1).split(','));
  return token === '?' ? oneOf(() => true) : words([token]);
}

/** OSC 1.0's patterns, with the `//` of OSC 1.1. */
export function compilePattern(pattern: string): Matcher {
  if (typeof pattern !== 'string' || !pattern.startsWith('/') || pattern.length > MAX_ADDRESS_LENGTH) {
    throw invalidArgument('an address pattern', `a '/' and at most ${MAX_ADDRESS_LENGTH - 1} more characters`, pattern);
  }
  if (!isPattern(pattern)) return (address) => address === pattern;
  const steps: Step[] = [];
  for (let at = 0; at < pattern.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(pattern)?.[0];
    if (token === undefined) {
      const fault = `has a '${pattern[at]}' that is empty or has no partner in the same part`;
      throw new ScsynthError('INVALID_ARGUMENT', `The address pattern ${describe(pattern)} ${fault}`);
    }
    steps.push(stepFor(token));
  }
  return (text) => {
    const address = [...text];
    let [reached, next] = [new Uint8Array(address.length + 1).fill(1, 0, 1), new Uint8Array(address.length + 1)];
    for (const step of steps) {
      for (let at = reached.indexOf(1); at >= 0; at = reached.indexOf(1, at + 1)) step(address, at, next);
      [reached, next] = [next, reached.fill(0)];
    }
    return reached[address.length] === 1;
  };
}
