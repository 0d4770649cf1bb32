import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import t from 'tap';
import { FENCE, filesIn, pages, read, root } from '../support/manual.js';

const proseOf = (page) => read(page).replace(FENCE, '');

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page) {
  const seen = new Map();
  return [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) => {
    const anchor = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-');
    const count = seen.get(anchor) ?? 0;
    seen.set(anchor, count + 1);
    return count === 0 ? anchor : `${anchor}-${count}`;
  });
}

const links = [...pages, ...filesIn('docs/api', '.md')].flatMap((page) =>
  [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\(([^)\s]+)\)/g),
  ]
    .filter(([, target]) => !/^\w+:/.test(target))
    .map(([, target]) => {
      const [path, anchor] = target.split('#');
      return { page, target, anchor, file: path ? join(dirname(page), path) : page };
    }),
);

t.test('every relative link leads to a file, and to a heading in it', async (t) => {
  const anchors = {};
  const isSound = ({ file, anchor }) =>
    existsSync(join(root, file)) && (!anchor || (anchors[file] ??= anchorsOf(file)).includes(anchor));
  const broken = links.filter((link) => !isSound(link)).map(({ page, target }) => `${page}: ${target}`);
  t.ok(links.length > 20);
  t.strictSame(broken, []);
});

t.test('every page is linked from another', async (t) => {
  const isLinked = (wanted) => links.some(({ page, file }) => file === wanted && page !== wanted);
  const orphans = [...filesIn('docs', '.md'), 'docs/api/README.md'].filter((page) => !isLinked(page));
  t.strictSame(orphans, []);
});

t.test('every example is started by some test', async (t) => {
  const tests = readdirSync(join(root, 'test'), { recursive: true })
    .filter((name) => name.endsWith('.test.js'))
    .map((name) => read(join('test', name)).replace(/^\s*(\/\/|\/?\*).*/gm, ''));
  // By its path, or by the name that test/examples/start-example.js turns into one.
  const isStarted = (file) =>
    tests.some((source) => source.includes(file) || source.includes(`start(t, '${basename(file, '.js')}'`));
  const unused = filesIn('examples', '.js').filter((file) => !isStarted(file));
  t.strictSame(unused, []);
});
