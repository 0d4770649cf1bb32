// Keeps the includes of native/ pointing one way.
import fs from 'node:fs';
import path from 'node:path';
import { listFiles } from '../setup/shell.js';

/** Each may include itself and those before it. A file belongs to the first that its path starts with. */
const LAYERS = [
  'engine/support/',
  'drivers/',
  'midi/',
  'engine/config.h',
  'engine/bridge/',
  'engine/host/',
  'soundfile/',
  'engine/worker/',
  'engine/definitions/',
  'engine/parallel/',
  'engine/graph/',
  'engine/jobs/',
  'engine/plugin_api/',
  'engine/guards/',
  'engine/commands/',
  'engine/',
  'binding/',
];

const layerOf = (file) => LAYERS.findIndex((start) => file.startsWith(start));

/** A sentence for each file under `folder` that is in no layer, and for each include that points upward. */
export function findUpwardIncludes(folder) {
  return listFiles(folder, /[.](cpp|h)$/).flatMap((file) => {
    if (layerOf(file) < 0) return `${file} is in no layer. Name its folder in scripts/checks/native-layers.js.`;
    return [...fs.readFileSync(path.join(folder, file), 'utf8').matchAll(/^#include "(.*)"/gm)]
      .map(([, name]) => (fs.existsSync(path.join(folder, name)) ? name : path.join(path.dirname(file), name)))
      .filter((included) => layerOf(included) > layerOf(file))
      .map((included) => `${file} includes ${included}, which is in a higher layer.`);
  });
}
