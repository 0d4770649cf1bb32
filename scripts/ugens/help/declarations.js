// Adds help to the text of a declaration file. In lib/, the compiler would copy it into the JavaScript as well.
import ts from 'typescript';
import { HELP } from './data.js';
import { marked, withoutHelp } from './marks.js';

const oneLine = (node) => node.getText().replace(/\s+/g, ' ');
const comment = (lines) => `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`;

function parameterOf(node) {
  return { label: node.name.getText(), optional: Boolean(node.questionToken), type: oneLine(node.type) };
}

function methodOf(name, positional, named, result) {
  const options = (named.members ?? []).map(parameterOf);
  return { name, positional: positional.map(parameterOf), options, named: oneLine(named), result };
}

/** The methods in a type that is made of `UGen<...>`, or in which the compiler has spelt that out. */
function methodsOf(type) {
  if (ts.isIntersectionTypeNode(type)) return type.types.flatMap(methodsOf);
  if (ts.isTypeLiteralNode(type)) {
    return type.members.flatMap((member) => {
      const [byPosition, byName] = member.type?.members?.filter(ts.isCallSignatureDeclaration) ?? [];
      if (!byName) return [];
      return methodOf(member.name.getText(), byPosition.parameters, byName.parameters[0].type, oneLine(byName.type));
    });
  }
  if ((type.qualifier ?? type.typeName)?.getText() !== 'UGen') return [];
  const [names, positional, named, result] = type.typeArguments;
  return (names.types ?? [names]).map(({ literal }) =>
    methodOf(literal.text, positional.elements, named, result && oneLine(result)),
  );
}

/** The part of the source's doc comment that shows the call with its defaults, and what follows it. */
function usageOf(name, statement) {
  const text = statement.jsDoc?.at(-1)?.getText().slice(3, -2).trim() ?? '';
  const start = text.indexOf(`\`${name}.`);
  const [usage, deprecated] = (start < 0 ? '' : text.slice(start)).split(/ ?@deprecated /);
  return { usage, deprecated };
}

/**
 * Of two overloads that fail, TypeScript prints the complaints of both. Of four it prints the last, which names the
 * misspelt option. These two accept nothing new, and are needed only where one argument could be either form.
 */
function paddingFor({ positional: [first, second] }) {
  if (!first || (second && !second.optional)) return [];
  return [`${first.label}: ${first.type}`, `${first.label}: ${first.type}, ...none: never[]`];
}

function methodSource(method, { summary, meanings, output }, usage, signalType) {
  const { name, positional, options, result = signalType } = method;
  const field = ({ label, optional, type }) => `${label}${optional ? '?' : ''}: ${type}`;
  const about = [summary, '', usage];
  const returns = output ? [`@returns ${output}`] : [];
  const params = meanings ? positional.map(({ label }, i) => `@param ${label} ${meanings[options[i].label]}`) : [];
  const documented = options.map((option) => `${meanings ? `/** ${meanings[option.label]} */ ` : ''}${field(option)};`);
  const named = options.length > 0 ? `{\n${documented.join('\n')}\n}` : method.named;
  const overloads = [
    `${comment([...about, ...params, ...returns])}(${positional.map(field).join(', ')})`,
    ...paddingFor(method).map((parameters) => `(${parameters})`),
    `${comment([...about, ...returns])}(args: ${named})`,
  ];
  return `/** ${summary} */\nreadonly ${name}: {\n${overloads.map((call) => `${call}: ${result};\n`).join('')}};\n`;
}

function commentFor({ summary, args, output, url, usage }, deprecated) {
  const list = args.map(([name, meaning]) => `- \`${name}\`: ${meaning}`);
  const parts = [[summary], [usage], list, output && [`Output: ${output}`], url && [`[SuperCollider's help](${url})`]];
  const lines = parts.filter((part) => part?.length).flatMap((part) => ['', ...part]);
  return comment([...lines.slice(1), ...(deprecated ? [`@deprecated ${deprecated}`] : [])]);
}

/**
 * Gives the file's `text` with help, and the `pages` of the UGens in it. Each keeps its declared type, intersected with
 * a documented copy of its methods. `signalType` names `Signal` from this file, and `usages` supplies the calls that no
 * doc comment shows.
 */
export function addHelp(declarations, signalType, usages) {
  const original = withoutHelp(declarations);
  const file = ts.createSourceFile('ugens.d.ts', original, ts.ScriptTarget.Latest, true);
  const pages = new Map();
  let [text, copied, aliases] = ['', 0, ''];
  const insert = (at, addition) => {
    text += original.slice(copied, at) + marked(addition);
    copied = at;
  };
  for (const statement of file.statements.filter(ts.isVariableStatement)) {
    const [declaration] = statement.declarationList.declarations;
    const name = declaration.name.getText();
    const help = HELP.get(name);
    if (!help) continue;
    const methods = methodsOf(declaration.type);
    const shown = usageOf(name, statement);
    const usage = shown.usage || usages.get(name);
    const names = new Set(methods.flatMap(({ options }) => options.map(({ label }) => label)));
    const args = help.meanings ? [...names].map((label) => [label, help.meanings[label]]) : [];
    const page = { summary: help.summary, usage, args, output: help.output, url: help.url };
    insert(statement.getStart(), commentFor(page, shown.deprecated));
    if (methods.length === 0) continue;
    pages.set(name, page);
    insert(declaration.type.getStart(), `${name}Help & `);
    aliases += `type ${name}Help = {\n${methods.map((m) => methodSource(m, help, usage, signalType)).join('')}};\n`;
  }
  // Without an export statement, a declaration file exports all that it declares.
  if (aliases) insert(original.length, `\n${aliases}export {};\n`);
  return { text: text + original.slice(copied), pages };
}
