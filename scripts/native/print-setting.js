// Prints one of the build's settings: `print-setting.js cmake|gyp|make NAME [PREFIX]`.
import { main } from '../setup/shell.js';
import { settings } from './settings.js';

const quote = (text) => `'${text.replaceAll("'", `'\\''`)}'`;
const formats = {
  cmake: (values) => values.join(';'),
  // gyp splits what it reads as a shell would.
  gyp: (values) => values.map(quote).join(' '),
  // Flags are then pasted into a Makefile as they are, and meet a second shell.
  make: (values) => formats.gyp(values.map((value) => quote(value).replaceAll('$', '$$$$'))),
};

const [format, name, prefix = ''] = process.argv.slice(2);
await main(() => process.stdout.write(formats[format](settings[name]().map((value) => prefix + value))));
