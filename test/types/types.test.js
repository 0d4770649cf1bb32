// One compiler run over everything that uses the published declarations as a user would: the files beside this one,
// where each @ts-expect-error is a mistake that must not compile, the manual's programs, and the examples.
import { join } from 'node:path';
import t from 'tap';
import ts from 'typescript';
import { filesIn, programs, root } from '../support/manual.js';

const options = {
  strict: true,
  noEmit: true,
  allowJs: true,
  checkJs: true,
  target: ts.ScriptTarget.ES2025,
  lib: ['lib.es2025.d.ts', 'lib.esnext.disposable.d.ts'],
  module: ts.ModuleKind.NodeNext,
  moduleDetection: ts.ModuleDetectionKind.Force,
  types: ['node'],
};

/** Plain JavaScript has no annotations, so it is not blamed for "implicitly has an 'any' type". */
const IMPLICIT_ANY = [7005, 7006, 7019, 7031, 7034, 7053];

const onDisk = (file) => ({ name: file, path: join(root, file) });
// A program's file exists only in memory. Blank lines give it the line numbers of its page.
const inMemory = ({ page, line, extension, source }) => ({
  name: `${page}:${line}`,
  path: join(root, `${page}.${line}.${extension}`),
  text: '\n'.repeat(line) + source,
});
const control = inMemory({
  page: 'control',
  line: 0,
  extension: 'js',
  source: "import { boot } from 'node-scsynth';\nawait boot({ sampleRate: 'high' });",
});
const groups = {
  'the type tests': filesIn('test/types', '.ts').map(onDisk),
  'the programs of the manual': programs.map(inMemory),
  'the examples': filesIn('examples', '.js').map(onDisk),
};

const files = new Map([control, ...Object.values(groups).flat()].map((file) => [file.path, file]));
const host = ts.createCompilerHost(options);
host.readFile = (path) => files.get(path)?.text ?? ts.sys.readFile(path);
host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
const program = ts.createProgram([...files.keys()], options, host);

function problemsIn({ name, path }) {
  const file = program.getSourceFile(path);
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
    .filter(({ code }) => !(path.endsWith('.js') && IMPLICIT_ANY.includes(code)))
    .map(({ start, messageText }) => {
      const { line } = file.getLineAndCharacterOfPosition(start);
      return `${name}, line ${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
    });
}

t.match(problemsIn(control), [/line 2: Type 'string' is not assignable to type 'number'/], 'a mistake is seen');
for (const [title, group] of Object.entries(groups)) {
  t.ok(group.length > 0, `${title} are found`);
  t.strictSame(group.flatMap(problemsIn), [], `${title} compile`);
}
