// Every definition that the examples in SuperCollider's help make renders as on stock scsynth, bit for bit.
// node scripts/check-help-examples.js [PATTERN]   The pattern picks examples by their place, such as Classes/PV_.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { decodeSynthDefs } from 'node-scsynth/synthdef';
import { THREAD_MODES } from '../test/support/threads.js';
import { readHelpExamples } from './checks/help-examples.js';
import { BELA_UGENS, EXCEPTIONS } from './checks/help-exceptions.js';
import { firstDifference, HelpRenders, MAX_IN_A_ROW } from './checks/help-renders.js';
import { check, finish } from './checks/tally.js';
import { installSystemPackages } from './setup/system-packages.js';

const [MIN_EXAMPLES, MIN_SOUNDING_SHARE] = [1900, 0.8];
const pattern = process.argv[2] && new RegExp(process.argv[2]);

installSystemPackages(['supercollider-server', 'supercollider-language', 'util-linux'], 'for the examples of its help');
// The mouse must stand still for both engines.
delete process.env.DISPLAY;

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'node-scsynth-'));
process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
const renders = await HelpRenders.prepare(folder);

/** In a row, stock scsynth hands each example the memory of the one before. So only a render alone shows a difference. */
async function differenceOf({ bytes }, ours, inRow) {
  if (ours instanceof Error) return `refused here: ${ours.message}`;
  if (inRow && !firstDifference(ours.channels, inRow)) return undefined;
  return renders.stock([bytes]).then(
    ([alone]) => firstDifference(ours.channels, alone),
    (error) => `stock scsynth ended with ${error.signal ?? error.message}`,
  );
}

async function compare(examples) {
  const known = examples.filter(({ place }) => place in EXCEPTIONS);
  const others = examples.filter(({ place }) => !(place in EXCEPTIONS));
  const rows = known.map((example) => [example]);
  while (others.length > 0) rows.push(others.splice(0, MAX_IN_A_ROW));

  const results = [];
  for (const row of rows) {
    const stock = row.length > 1 ? renders.stock(row.map(({ bytes }) => bytes)).catch(() => []) : [];
    for (const [i, ours] of (await renderEach(row)).entries()) {
      const sounds = ours.channels?.some((channel) => channel.some((sample) => sample !== 0));
      results.push({ ...row[i], sounds, difference: await differenceOf(row[i], ours, (await stock)[i]) });
    }
  }
  return results;
}

async function renderEach(row) {
  const rendered = [];
  for (const { bytes } of row) rendered.push(await renders.ours(bytes).catch((error) => error));
  return rendered;
}

let examples = [];
await check('sclang compiles the examples', async () => {
  const all = await readHelpExamples();
  if (all.length < MIN_EXAMPLES) throw new Error(`only ${all.length} made a definition`);
  const playable = all.filter(
    ({ bytes }) => !decodeSynthDefs(bytes)[0].graph.ugens.some(({ name }) => BELA_UGENS.test(name)),
  );
  examples = playable.filter(({ place }) => !pattern || pattern.test(place));
  return `${all.length} definitions, of which ${all.length - playable.length} are for Bela alone`;
});

let results = [];
await check('they render as on scsynth -N', async () => {
  results = await compare(examples);
  const wrong = results.filter(({ place, difference }) => difference && !(place in EXCEPTIONS));
  if (wrong.length > 0) throw new Error(wrong.map(({ place, difference }) => `${place}: ${difference}`).join('\n'));
  const same = results.filter(({ difference }) => !difference);
  const sounding = same.filter(({ sounds }) => sounds).length;
  if (!(sounding > MIN_SOUNDING_SHARE * same.length)) throw new Error(`only ${sounding} of ${same.length} sound`);
  return `${same.length} bit for bit, of which ${sounding} sound`;
});

await check('three of each sound the same on any number of threads, and in shuffled order', async () => {
  const wrong = [];
  const compared = examples.filter(({ place }) => !(place in EXCEPTIONS));
  for (const { place, bytes } of compared) {
    let alone;
    for (const [mode, options] of Object.entries(THREAD_MODES)) {
      const { channels } = await renders.ours(bytes, { copies: 3, duration: 0.1, seed: 1, ...options });
      const difference = firstDifference(channels, (alone ??= channels));
      if (difference) wrong.push(`${place}, ${mode}: ${difference.replace('in stock', 'on one thread')}`);
    }
  }
  if (wrong.length > 0) throw new Error(wrong.join('\n'));
  return `${compared.length} examples`;
});

await check('the exceptions play here', () => {
  const listed = Object.keys(EXCEPTIONS).filter((place) => !pattern || pattern.test(place));
  for (const place of listed) {
    const result = results.find((each) => each.place === place);
    if (!result) throw new Error(`${place} is no example`);
    if (result.difference?.startsWith('refused')) throw new Error(`${place} is ${result.difference}`);
    console.log(`  ${place}: ${EXCEPTIONS[place]} (${result.difference ?? 'the same this time'})`);
  }
  return `${listed.length} are listed`;
});
finish();
