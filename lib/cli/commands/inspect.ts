import { type Command, UsageError } from '../arguments.js';
import { chooseDefinition, readDefinitions } from '../pieces/definitions.js';
import { print, printJson } from '../terminal.js';

export const command: Command = {
  operands: '<file>...',
  notes: 'A file is a .scsyndef, or the source of one: a .scd file or a JavaScript module.',
  options: {
    json: { help: 'Print each graph, with its controls, as JSON' },
    dot: { help: 'Print each graph for Graphviz' },
    name: { values: 'NAME', help: 'Only this definition' },
  },
  async run(args) {
    if (args.has('json') && args.has('dot')) throw new UsageError('Give --json or --dot, not both');
    const all = await readDefinitions(args.operands);
    const defs = args.has('name') ? [chooseDefinition(all, args.text('name'))] : all;
    if (args.has('json')) return printJson(defs.map(({ graph, controls }) => ({ ...graph, controls })));
    print(defs.map((def) => (args.has('dot') ? def.toDot().trimEnd() : String(def))).join('\n\n'));
  },
};
