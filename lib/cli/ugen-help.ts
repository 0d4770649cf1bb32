import { readFileSync } from 'node:fs';
import { suggest } from '../errors/index.js';

/** What scripts/ugens/help/build.js writes for each UGen. Those of sc3-plugins have only a summary and a usage. */
interface Page {
  readonly summary: string;
  readonly usage: string;
  readonly args: readonly (readonly [name: string, meaning: string])[];
  readonly output?: string;
  readonly url?: string;
}

const HOW_TO_ASK = "help(RLPF) explains a UGen, and help('reverb') lists those that mention a word.";

function explain({ summary, usage, args, output, url }: Page): string {
  const width = Math.max(...args.map(([name]) => name.length));
  const lines = args.map(([name, meaning]) => `  ${name.padEnd(width)}  ${meaning}`);
  return [summary, usage.replaceAll('`', '').replace(/\)\.$/, ')'), ...lines, output && `Output: ${output}`, url]
    .filter(Boolean)
    .join('\n');
}

function search(pages: ReadonlyMap<string, Page>, words: string): string {
  const found = [...pages]
    .map(([name, { summary, url }]) => `${name}${url ? '' : ' (sc3-plugins)'}: ${summary}`)
    .filter((line) => line.toLowerCase().includes(words.toLowerCase()));
  return found.length > 0 ? found.join('\n') : `No UGen mentions '${words}'. ${suggest(words, pages.keys())}`;
}

function nameIn(ugens: object, topic: unknown, pages: ReadonlyMap<string, Page>): string | undefined {
  const isTopic = (ugen: object): boolean =>
    ugen === topic || (typeof topic === 'function' && Object.values(ugen).includes(topic));
  return Object.entries(ugens).find(([name, ugen]) => pages.has(name) && isTopic(ugen))?.[0];
}

/** The help for one of these UGens, one of its methods or its name. Other text is searched for. */
export function ugenHelp(ugens: object, topic: unknown): string {
  const json = readFileSync(new URL('ugen-help.json', import.meta.url), 'utf8');
  const pages = new Map(Object.entries(JSON.parse(json) as Record<string, Page>));
  if (typeof topic === 'string' && !pages.has(topic)) return search(pages, topic);
  const name = typeof topic === 'string' ? topic : nameIn(ugens, topic, pages);
  return name === undefined ? HOW_TO_ASK : explain(pages.get(name)!);
}
