// `npm run prebuilds [-- ARCH...]`. `npm pack` runs it too.
import { parseArgs } from 'node:util';
import { installNpmPackages } from '../setup/npm-packages.js';
import { main } from '../setup/shell.js';
import { targets } from '../setup/targets.js';
import { makePrebuild } from './prebuild.js';

// Package managers also pack a git dependency as they install it. That copy builds for its own machine instead.
const packsForRelease = ['pack', 'publish'].includes(process.env.npm_command);

await main(() => {
  const { values, positionals } = parseArgs({ options: { 'for-pack': { type: 'boolean' } }, allowPositionals: true });
  if (values['for-pack'] && !packsForRelease) return;
  installNpmPackages();
  for (const arch of positionals.length > 0 ? positionals : Object.keys(targets)) makePrebuild(arch);
});
