// Works out how a constructor maps its arguments to the engine's inputs, from what sclang builds for marked values.

/** The constructor does more than rearrange its arguments, so no table can describe it. */
export class Irregular extends Error {}

const RATES = ['scalar', 'control', 'audio'];
const LIST = [701, 702, 703];
const mark = (i) => 101 + i;
const stub = (rate, number) => `~stub.(\\${rate}, ${number})`;
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

class Inference {
  constructor(trials, type, method) {
    Object.assign(this, { trials, type, method, args: method.args });
  }

  /** Calls with `valueOf(index)` for each argument, leaving out those for which it is undefined. */
  call(valueOf) {
    const pairs = this.args.flatMap(({ name }, i) => (valueOf(i) === undefined ? [] : `${name}: ${valueOf(i)}`));
    return this.trials.run(`${this.type.name}.${this.method.selector}(${pairs.join(', ')})`);
  }

  async spec() {
    await this.dropScaling();
    const counts = await this.findCounts();
    const value = (i) => (counts.has(i) ? mark(i) : stub('audio', mark(i)));
    const vary = (index, replacement) => this.call((i) => (i === index ? replacement : value(i)));
    const each = (replace) => Promise.all(this.args.map((_, i) => (counts.has(i) ? undefined : replace(i))));
    const [base, lists, omitted, rates] = await Promise.all([
      this.call(value),
      each((i) => vary(i, `[${LIST.map((number) => stub('audio', number))}]`)),
      Promise.all(this.args.map((_, i) => vary(i, undefined))),
      each((i) => Promise.all(RATES.map((rate) => vary(i, stub(rate, mark(i)))))),
    ]);
    if (base?.ugens.length !== 1) throw new Irregular(base ? `makes ${base.ugens.length} UGens` : 'throws');
    const [ugen] = base.ugens;
    const spec = { engineName: ugen.name, rate: ugen.rate, unipolar: ugen.range === 'unipolar' };
    spec.inputs = ugen.inputs.map((input) => {
      if (typeof input !== 'number') throw new Irregular(`has the input ${input}`);
      return this.nameOf(input) ?? input;
    });
    spec.outputs = this.nameOf(ugen.outputs) ?? ugen.outputs;
    if (counts.size > 0 && typeof spec.outputs !== 'string')
      throw new Irregular('has an argument that takes no signal');
    spec.passes = this.nameOf(base.result);
    spec.discarded = base.result === 0 && ugen.outputs !== 0;
    spec.args = Object.fromEntries(this.args.map((arg, i) => [arg.name, this.defaultOf(arg, spec, omitted[i])]));
    lists.forEach((trial, i) => counts.has(i) || this.readList(spec, ugen, i, trial));
    spec.smoothing = rates[0]?.[0]?.ugens.length === 0;
    spec.accepts = await this.findRates(ugen, counts, rates);
    return spec;
  }

  nameOf(number) {
    return typeof number === 'number' ? this.args[number - mark(0)]?.name : undefined;
  }

  /** `mul` and `add` are left out, unless they are true inputs of the UGen. */
  async dropScaling() {
    const isScaled = (await this.call(mark))?.ugens.length !== 1;
    this.args = this.args.filter(({ name }) => !isScaled || (name !== 'mul' && name !== 'add'));
  }

  /** The arguments that set the number of outputs. */
  async findCounts() {
    const ugen = (await this.call(mark))?.ugens.at(-1);
    return new Set(this.args.map((_, i) => i).filter((i) => mark(i) === ugen?.outputs));
  }

  /** A default that is an expression shows only in the graph. */
  defaultOf(arg, spec, trial) {
    if (arg.default !== undefined) {
      if (typeof arg.default === 'string') throw new Irregular(`${arg.name} is no number`);
      return Array.isArray(arg.default) ? undefined : Number(arg.default);
    }
    const inputs = trial?.ugens.at(-1)?.inputs;
    if (inputs?.length !== spec.inputs.length || trial.ugens.some((ugen) => ugen.inputs.includes(null)))
      return undefined;
    const input = inputs[spec.inputs.indexOf(arg.name)];
    if (typeof input === 'string') throw new Irregular(`the default of ${arg.name} is computed`);
    return this.nameOf(input) ?? input;
  }

  /** An array either makes a UGen for each item, or is spread over the inputs of one, perhaps with its length. */
  readList(spec, base, index, trial) {
    const { name } = this.args[index];
    const replaced = (...items) => base.inputs.flatMap((input) => (input === mark(index) ? items : input));
    if (!base.inputs.includes(mark(index))) {
      if (!same(trial?.ugens[0].inputs, base.inputs)) throw new Irregular(`${name} is not passed on`);
      return;
    }
    const inputs = trial?.ugens.map((ugen) => ugen.inputs);
    if (
      same(
        inputs,
        LIST.map((item) => replaced(item)),
      )
    )
      return;
    if (inputs?.length !== 1 || inputs[0].length !== base.inputs.length + LIST.length - 1) {
      throw new Irregular(`an array for ${name} neither expands nor spreads`);
    }
    const found = [...inputs[0]];
    base.inputs.forEach((input, i) => {
      if (input === mark(index)) {
        if (!same(found.splice(0, LIST.length), LIST)) throw new Irregular(`${name} is rearranged`);
        spec.inputs[i] = `...${name}`;
        return;
      }
      const now = found.shift();
      if (now === LIST.length && input <= 1) spec.inputs[i] = `#${name}`;
      else if (now !== input) throw new Irregular(`${name} changes another input`);
    });
    if (trial.ugens[0].outputs === base.outputs) return;
    if (trial.ugens[0].outputs !== LIST.length) throw new Irregular(`${name} changes the outputs`);
    spec.outputs = `#${name}`;
  }

  /** For each argument that is particular: the only rate that it takes, or 'convert' if sclang makes it audio rate. */
  async findRates(ugen, counts, fromAudio) {
    const accepts = {};
    let trials = fromAudio;
    if (ugen.refused) {
      const call = (index, rate) =>
        this.call((i) => (counts.has(i) ? mark(i) : stub(i === index ? rate : ugen.rate, mark(i))));
      trials = await Promise.all(
        this.args.map((_, i) => (counts.has(i) ? undefined : Promise.all(RATES.map((rate) => call(i, rate))))),
      );
    }
    trials.forEach((byRate, i) => {
      if (!byRate) return;
      const { name } = this.args[i];
      const taken = RATES.filter((_, r) => byRate[r]?.ugens.at(-1)?.refused === false);
      if (byRate.some((trial) => (trial?.ugens.at(-1) ?? ugen).rate !== ugen.rate))
        throw new Irregular(`${name} sets the rate`);
      if (byRate[1]?.ugens.length > 1) {
        if (byRate[1].ugens[0].name !== 'K2A') throw new Irregular(`${name} is converted`);
        accepts[name] = 'convert';
      } else if (taken.length === 1) accepts[name] = taken[0];
      else if (taken.length === 0) throw new Irregular(`${name} takes no rate`);
    });
    return accepts;
  }
}

export const inferSpec = (trials, type, method) => new Inference(trials, type, method).spec();
