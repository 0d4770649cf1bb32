import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import t from 'tap';
import { findUpwardIncludes } from '../../scripts/checks/native-layers.js';
import { temporaryFolder } from '../support/engine.js';

t.test('an include that points upward is found, however it is spelt', async (t) => {
  const folder = temporaryFolder(t);
  const files = {
    'engine/engine.h': '#include "engine/graph/tree.h"',
    'engine/graph/tree.h': '#include "engine/engine.h"',
    'drivers/driver.h': '#include "../engine/graph/tree.h"',
    'stray/file.h': '',
  };
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
  }
  t.same(
    findUpwardIncludes(folder)
      .map((line) => line.split(' ')[0])
      .sort(),
    ['drivers/driver.h', 'engine/graph/tree.h', 'stray/file.h'],
  );
});
