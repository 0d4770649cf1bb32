// The definitions that the examples in SuperCollider's installed help make. Nothing of them is kept in git.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { tokenize } from '../../dist/sclang/source/tokens.js';
import { runSclang } from '../../test/support/sclang.js';
import { capture, depsFolder, listFiles, readJson } from '../setup/shell.js';

const HELP = '/usr/share/SuperCollider/HelpSource';
const CACHE = path.join(depsFolder, 'help-examples.json');

/** Examples find buffers in the variables from `a` to `h`, and in every `~name`. These are their numbers. */
export const BUFFERS = [0, 1, 2, 3, 4, 5, 6, 7];
export const BUFFER_FRAMES = 2048;

const PLAYS = new Set(['play', 'scope', 'freqscope', 'plot', 'asSynthDef', 'loadToFloatArray', 'asBuffer']);
/** A function that names one of these does more than build a graph, and is left out. */
const EFFECTS =
  /\b(\w*[cC]md\w*|\w*File|Pipe|NetAddr|Server|\w*Window|\w*View|Document|Quarks?|\w*Clock|Routine|Task|this[A-Z]\w*|fork|defer|loop|while|wait|yield|exit|halt|boot|quit|load\w*|interpret\w*|compile|write\w*|store|open\w*|play|send\w*|Buffer)\b/;

const COMPILE_EACH = `
var out = File(~folder +/+ "results", "wb"), sources = File.readAllString(~folder +/+ "sources").split(30.asAscii);
var buffers = ${JSON.stringify(BUFFERS)}.collect { |number|
  Buffer.new(Server.default, ${BUFFER_FRAMES}, 1, number).sampleRate_(48000)
};
var audible = { |function|
  SynthDef("example", {
    var signal = SynthDef.wrap(function).asUGenInput.asArray.flat.keep(8);
    Out.ar(0, signal.collect { |channel| if(channel.rate == \\audio) { channel } { K2A.ar(channel) } })
  })
};
sources.do { |source|
  var bytes = Int8Array[];
  try {
    var made, names = source.findRegexp("~([a-z][A-Za-z0-9_]*)").clump(2).collect { |match| match[1][1].asSymbol };
    var environment = Environment.new;
    names.do { |name| environment[name] = buffers[1] };
    "abcdefgh".do { |letter, i| thisProcess.interpreter.perform(letter.asSymbol.asSetter, buffers[i]) };
    thisThread.randSeed = 1;
    environment.use {
      made = source.compile.value;
      if(made.isFunction) { made = audible.(made) };
      bytes = made.asBytes;
    };
  };
  UGen.buildSynthDef = nil;
  out.putInt32(bytes.size);
  out.write(bytes);
};
out.close;`;

const isBlock = (token) => token?.kind === 'brackets' && token.text === '{';
const isCall = (token) => token?.kind === 'brackets' && token.text === '(';

/** The ranges of each `SynthDef(...)`, and of each function that is played or is the source of an Ndef. */
function* graphsIn(tokens) {
  for (const [i, token] of tokens.entries()) {
    const [next, afterNext] = [tokens[i + 1], tokens[i + 2]];
    const call = next?.text === '.' && afterNext?.text === 'new' ? tokens[i + 3] : next;
    if (token.text === 'SynthDef' && isCall(call)) yield [token.start, call.end];
    if (isBlock(token) && next?.text === '.' && PLAYS.has(afterNext?.text)) yield [token.start, token.end];
    if (token.text === 'Ndef' || (PLAYS.has(token.text) && tokens[i - 1]?.text !== '.')) {
      const source = isCall(next) ? next.inside.find(isBlock) : next;
      if (isBlock(source)) yield [source.start, source.end];
    }
    yield* graphsIn(token.inside);
  }
}

/** A few blocks of the help hold fragments. Their paragraphs are tried one by one. */
function* sourcesIn(code, line) {
  let ranges;
  try {
    ranges = [...graphsIn(tokenize(code, undefined))];
  } catch {
    const paragraphs = code.split('\n\n');
    for (const paragraph of paragraphs.length > 1 ? paragraphs : []) {
      yield* sourcesIn(paragraph, line);
      line += paragraph.split('\n').length + 1;
    }
    return;
  }
  for (const [start, end] of ranges)
    yield { line: line + code.slice(0, start).split('\n').length - 1, source: code.slice(start, end) };
}

function findSources() {
  const found = new Map();
  for (const file of listFiles(HELP, /\.schelp$/)) {
    const text = fs.readFileSync(path.join(HELP, file), 'utf8').replaceAll('\r', '');
    for (const block of text.matchAll(/^[ \t]*code::[ \t]*\n([^]*?)^[ \t]*::/gim)) {
      for (const { line, source } of sourcesIn(block[1], text.slice(0, block.index).split('\n').length + 1)) {
        const code = source.replace(/\/\/.*|\bcmdName\b/g, '');
        if (!EFFECTS.test(code) && !found.has(source)) found.set(source, `${file.replace('.schelp', '')}:${line}`);
      }
    }
  }
  return [...found].map(([source, place]) => ({ place, source }));
}

/** Resolves to the bytes of each definition, which are empty where sclang made none. */
async function compile(sources) {
  const files = { sources: sources.map(({ source }) => source).join('\x1e') };
  const { results } = (await runSclang(COMPILE_EACH, { files, collect: ['results'], isolated: true })).files;
  let end = 0;
  return sources.map(() => results.subarray(end + 4, (end += 4 + results.readInt32BE(end))));
}

/** Resolves to `{ place, source, bytes }` for each example that sclang compiles by itself, such as `Classes/Saw:31`. */
export async function readHelpExamples() {
  const sources = findSources();
  const key = createHash('sha256')
    .update(JSON.stringify([capture('sclang', ['-v']), COMPILE_EACH, sources]))
    .digest('hex');
  let cache = readJson(CACHE);
  if (cache?.key !== key) {
    cache = { key, compiled: (await compile(sources)).map((bytes) => bytes.toString('base64')) };
    fs.mkdirSync(depsFolder, { recursive: true });
    fs.writeFileSync(CACHE, JSON.stringify(cache));
  }
  const examples = sources.map((example, i) => ({ ...example, bytes: Buffer.from(cache.compiled[i], 'base64') }));
  return examples.filter(({ bytes }) => bytes.length > 0);
}
