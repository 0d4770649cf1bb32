import ts from 'typescript';

const printers = { bare: ts.createPrinter({ removeComments: true }), commented: ts.createPrinter() };

/** The compiler would give each member of a tuple or an inline object type a line of its own. */
function keepShortTypesWhole(node) {
  const isShort = () => node.getText().replace(/\s+/g, ' ').length < 110 && !node.getText().includes('/**');
  if (ts.isTupleTypeNode(node) || (ts.isTypeLiteralNode(node) && isShort()))
    ts.setEmitFlags(node, ts.EmitFlags.SingleLine);
  ts.forEachChild(node, keepShortTypesWhole);
}

/** One declaration as text, without private members. With `comments`, its members keep theirs. */
export function print(statement, { comments = false } = {}) {
  keepShortTypesWhole(statement);
  return printers[comments ? 'commented' : 'bare']
    .printNode(ts.EmitHint.Unspecified, statement, statement.getSourceFile())
    .replace(/^(\/\*\*[^]*?\*\/\s*)+/, '')
    .replace(/^(export )?(declare )?/, '')
    .replace(/^( *\/\*\*(?:(?!\*\/)[^])*\*\/\n)? *(#private|private (?!constructor).*);\n/gm, '')
    .replace(/import\("[^"]*"\)\./g, '')
    .replace(/^( {4})+/gm, (indent) => indent.slice(indent.length / 2));
}

/** The same on one line, for any node. */
export function printLine(node) {
  return print(node).replace(/\s+/g, ' ');
}
