// Reads the public API from the built declarations, as a user's compiler sees it.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { withoutHelp } from '../ugens/help/marks.js';

const OPTIONS = {
  strict: true,
  noEmit: true,
  target: ts.ScriptTarget.ES2025,
  lib: ['lib.es2025.d.ts', 'lib.esnext.disposable.d.ts'],
  module: ts.ModuleKind.NodeNext,
};

const byName = (a, b) => (a.name < b.name ? -1 : Number(a.name > b.name));
const isOurs = (node) => !node.getSourceFile().fileName.includes('/node_modules/');
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const isTopLevel = (node) =>
  ts.isSourceFile(node) || ts.isSourceFile(statementOf(node).parent) || ts.isModuleBlock(statementOf(node).parent);

function* descendants(node) {
  yield node;
  const children = [];
  ts.forEachChild(node, (child) => void children.push(child));
  for (const child of children) yield* descendants(child);
}

/** The last doc comment before a declaration, without its stars. */
function docOf(node) {
  const comment = statementOf(node).jsDoc?.at(-1)?.getText() ?? '';
  return comment
    .replace(/^\/\*\*|\*\/$|^\s*\* ?/gm, '')
    .replace(/\s*\/$/, '')
    .trim();
}

function kindOf({ flags }) {
  if (flags & ts.SymbolFlags.ValueModule) return 'namespace';
  if (flags & ts.SymbolFlags.Class) return 'class';
  if (flags & ts.SymbolFlags.Function) return 'function';
  return flags & ts.SymbolFlags.Variable ? 'constant' : 'type';
}

/**
 * Gives `entries`, one for each entry point of the package at `root`, and `problems`, a list of sentences.
 * An entry has `exported` items, and the `reached` ones that those mention but no entry point exports.
 */
export function readApi(root, types = ['node']) {
  const manifest = JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8'));
  const entries = Object.entries(manifest.exports)
    .filter(([, target]) => target.types)
    .map(([subpath, target]) => ({
      specifier: path.posix.join(manifest.name, subpath),
      page: subpath === '.' ? manifest.name : subpath.slice(2),
      file: path.join(root, target.types),
    }));
  const files = entries.map(({ file }) => file);
  const options = { ...OPTIONS, types, typeRoots: [path.join(root, 'node_modules/@types')] };
  const host = ts.createCompilerHost(options);
  // The UGens' help only repeats their signatures, and promises nothing more.
  host.readFile = (file) => (ts.sys.fileExists(file) ? withoutHelp(ts.sys.readFile(file)) : undefined);
  const program = ts.createProgram(files, options, host);
  const checker = program.getTypeChecker();
  const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const where = (node) => path.relative(root, node.getSourceFile().fileName);

  const problems = program
    .getSourceFiles()
    .filter(isOurs)
    .flatMap((file) => program.getSemanticDiagnostics(file))
    .map(({ file, messageText }) => {
      return `${where(file)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')} Is it marked @internal?`;
    });

  /** It stands on the `export * as`, which may lie behind other re-exports. */
  function docOfNamespace(alias) {
    const [node] = alias.declarations;
    return ts.isNamespaceExport(node) ? docOf(node.parent) : docOfNamespace(checker.getImmediateAliasedSymbol(alias));
  }

  const known = new Set();
  function toItem(name, symbol, alias) {
    known.add(symbol);
    const kind = kindOf(symbol);
    const nodes = kind === 'namespace' ? [] : (symbol.declarations ?? []);
    const doc = kind === 'namespace' ? docOfNamespace(alias) : (nodes.map(docOf).find(Boolean) ?? '');
    // `export type { SomeClass }` publishes the shape, but not the constructor.
    const typeOnly = kind === 'class' && Boolean(alias && checker.getTypeOnlyAliasDeclaration(alias));
    return { name, kind, doc, typeOnly, nodes, statements: nodes.map(statementOf), file: nodes[0] && where(nodes[0]) };
  }

  function exportsOf(module, prefix = '') {
    return checker.getExportsOfModule(module).flatMap((alias) => {
      const item = toItem(prefix + alias.name, resolve(alias), alias);
      return item.kind === 'namespace' ? [item, ...exportsOf(resolve(alias), `${item.name}.`)] : [item];
    });
  }

  /** The declarations of this package that an item mentions by name. */
  function mentionedBy({ nodes }) {
    return nodes
      .flatMap((node) => [...descendants(node)].filter(ts.isIdentifier))
      .flatMap((name) => checker.getSymbolAtLocation(name) ?? [])
      .map(resolve)
      .flatMap((symbol) => (kindOf(symbol) === 'namespace' ? checker.getExportsOfModule(symbol).map(resolve) : symbol))
      .filter(({ declarations }) => declarations?.length && declarations.every((d) => isOurs(d) && isTopLevel(d)));
  }

  for (const entry of entries) {
    const source = program.getSourceFile(entry.file);
    if (!source) throw new Error(`${entry.file} is missing. \`npm run build:ts\` makes it.`);
    entry.exported = exportsOf(checker.getSymbolAtLocation(source)).sort(byName);
  }
  for (const entry of entries) {
    const items = [...entry.exported];
    for (const item of items) {
      for (const symbol of mentionedBy(item)) if (!known.has(symbol)) items.push(toItem(symbol.name, symbol));
    }
    entry.reached = items.slice(entry.exported.length).sort(byName);
    for (const { name, doc, file } of entry.exported) {
      if (!doc) problems.push(`${file ?? entry.specifier}: ${name} has no doc comment.`);
    }
    for (const { name, nodes, file } of items) {
      const parts = nodes.flatMap((node) => [...descendants(node)]);
      if (parts.some(({ kind }) => kind === ts.SyntaxKind.AnyKeyword)) problems.push(`${file}: ${name} exposes any.`);
    }
  }
  return { entries, problems };
}
