// Compiles a program against the published declarations. Each @ts-expect-error in it must meet a real error.
import { fileURLToPath } from 'node:url';
import t from 'tap';
import ts from 'typescript';

const program = ts.createProgram([fileURLToPath(new URL('typed-use.ts', import.meta.url))], {
  strict: true,
  noEmit: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  types: ['node'],
});
const ours = program.getSourceFiles().filter(({ fileName }) => !fileName.includes('/node_modules/'));
const problems = ours
  .flatMap((file) => program.getSemanticDiagnostics(file))
  .map(({ file, start, messageText }) => {
    const { line } = file.getLineAndCharacterOfPosition(start);
    return `${file.fileName}:${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
  });

t.ok(ours.some(({ fileName }) => fileName.endsWith('dist/server/server.d.ts')));
t.same(problems, []);
