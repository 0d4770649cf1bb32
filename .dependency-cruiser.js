// Keeps the imports of lib/ pointing one way.

/** Each layer of the core may import only those before it. Any other folder is an optional part, above them all. */
const layers = ['errors', 'osc', 'files', 'commands', 'synthdef/format', 'server', 'boot'];
const optionalEntries = 'synthdef/(?!format/)|(sc3-plugins|net|patterns|midi|dsp|sclang|cli)/';

export default {
  forbidden: [
    {
      name: 'no-cycles',
      from: {},
      // Imports of types are gone when the code runs.
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
    ...layers.map((layer, index) => ({
      name: `${layer}-imports-only-lower-layers`,
      from: { path: `^lib/${layer}/` },
      to: { path: '^lib/', pathNot: `^lib/(${layers.slice(0, index + 1).join('|')})/` },
    })),
    {
      name: 'core-loads-no-optional-entry-point',
      from: { path: '^lib/', pathNot: `^lib/(${optionalEntries})` },
      to: { path: `^lib/(${optionalEntries})`, dependencyTypesNot: ['type-only', 'dynamic-import'] },
    },
    {
      name: 'synthdef-needs-no-server',
      from: { path: '^lib/(synthdef|sc3-plugins)/' },
      to: { path: '^lib/(server|boot)/' },
    },
    {
      name: 'users-lack-development-packages',
      from: {},
      to: { dependencyTypes: ['npm-dev'], dependencyTypesNot: ['npm-peer'] },
    },
  ].map((rule) => ({ severity: 'error', ...rule })),
  options: { tsPreCompilationDeps: true, doNotFollow: 'node_modules', preserveSymlinks: true },
};
