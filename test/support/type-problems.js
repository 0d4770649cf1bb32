import { fileURLToPath } from 'node:url';
import ts from 'typescript';

/** Compiles a program against the published declarations. Gives our files that it read, and the errors in them. */
export function typeProblems(url) {
  const program = ts.createProgram([fileURLToPath(url)], {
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
  return { files: ours.map(({ fileName }) => fileName), problems };
}
