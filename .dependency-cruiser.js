// Keeps the imports of lib/ pointing one way.

/** Each layer of the core may import only those before it. Any other folder is an optional part, above them all. */
const layers = ['errors', 'async', 'osc', 'files', 'commands', 'synthdef/format', 'server', 'boot'];
/** Likewise inside lib/server, whose own files lie above these folders. */
const serverLayers = ['protocol', 'definitions', 'session', 'resources', 'nodes'];
/** Likewise for the rest of the core entry point. */
const upperLayers = ['soundfile', 'streams', 'score', 'render'];
const optionalEntries =
  'synthdef/(?!format/)|(sc3-plugins|separate|net|patterns|midi|dsp|sclang|playback|panel|systemd|cli)/';

export default {
  forbidden: [
    { name: 'no-cycles', from: {}, to: { circular: true } },
    ...layers.map((layer, index) => ({
      name: `${layer}-imports-only-lower-layers`,
      from: { path: `^lib/${layer}/` },
      // `boot` loads an engine in another process when it needs one.
      to: {
        path: '^lib/',
        pathNot: `^lib/(${[...layers.slice(0, index + 1), ...(layer === 'boot' ? ['separate'] : [])].join('|')})/`,
      },
    })),
    ...serverLayers.map((layer, index) => ({
      name: `server-${layer}-imports-only-lower-folders`,
      from: { path: `^lib/server/${layer}/` },
      to: { path: '^lib/server/', pathNot: `^lib/server/(${serverLayers.slice(0, index + 1).join('|')})/` },
    })),
    ...upperLayers.slice(0, -1).map((layer, index) => ({
      name: `${layer}-imports-no-higher-layer`,
      from: { path: `^lib/${layer}/` },
      to: { path: `^lib/(${upperLayers.slice(index + 1).join('|')})/` },
    })),
    {
      name: 'upper-layers-use-only-the-interface',
      from: { path: '^lib/', pathNot: '^lib/server/' },
      to: {
        path: '^lib/server/',
        pathNot: '^lib/server/(index|access|protocol/transport|protocol/latency|protocol/embedded-engine)[.]ts',
      },
    },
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
