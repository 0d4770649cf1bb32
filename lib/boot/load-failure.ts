import { machine } from 'node:os';
import { ScsynthError } from '../errors/index.js';

/** What decides whether a prebuild can run. */
export interface Host {
  arch: string;
  armVersion?: string;
  /** Undefined under another C library, such as musl. */
  glibc?: string;
}

const ELSEWHERE = "boot() and render() use an installed scsynth in its place, unless engine is 'embedded'.";
const FROM_SOURCE =
  'Build from source, with a C++ compiler and SuperCollider 3.13: ' +
  '`npm_config_build_from_source=true npm rebuild node-scsynth` (see docs/install.md).';
const REINSTALL = 'Install node-scsynth again, and keep it out of any bundle: it loads files from its own folder.';

/** The processor's own, which may be later than the one that Node was built for. A 64-bit kernel names none. */
export function armVersion(): number {
  return Number(/^armv(\d+)/.exec(machine())?.[1] ?? 8);
}

/** Slow, so for failures only. */
export function describeHost(): Host {
  const report = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return {
    arch: process.arch,
    armVersion: String(Math.min(armVersion(), 7)),
    glibc: report.header.glibcVersionRuntime,
  };
}

export function unsupportedSystem(platform: string): ScsynthError {
  const name = { darwin: 'macOS', win32: 'Windows' }[platform] ?? platform;
  return new ScsynthError('UNSUPPORTED', `The embedded engine runs on Linux, and this is ${name}. ${ELSEWHERE}`);
}

export function bundled(cause?: unknown): ScsynthError {
  const message =
    'node-scsynth has been bundled into the application, and cannot find its engine from there. Keep the package ' +
    "external (for esbuild: --external:node-scsynth), and ship it in the application's node_modules.";
  return new ScsynthError('LOAD_FAILED', message, { cause });
}

export function missingPlugins(folder: string): ScsynthError {
  return new ScsynthError('LOAD_FAILED', `The engine's core plugins are missing from ${folder}. ${REINSTALL}`);
}

/** `file` is the addon that failed to load, or undefined when none was found. */
export function explainLoadFailure(cause: unknown, file: string | undefined, host: Host): ScsynthError {
  const unsupported = (message: string) => new ScsynthError('UNSUPPORTED', message, { cause });
  if (!host.glibc) {
    return unsupported(
      "The embedded engine needs glibc, and this system has another C library, such as Alpine's musl. " +
        `Use a system based on Debian or Ubuntu (in a container: node:22-slim). ${ELSEWHERE}`,
    );
  }
  const processor = host.arch === 'arm' ? `armv${host.armVersion ?? 7}` : host.arch;
  if (file === undefined && !['x64', 'arm64', 'armv7'].includes(processor)) {
    return unsupported(
      `There is no prebuild for linux-${processor}, only for x64, arm64 and armv7. ${FROM_SOURCE} ${ELSEWHERE}`,
    );
  }
  return new ScsynthError('LOAD_FAILED', diagnose(cause, file, host), { cause });
}

function diagnose(cause: unknown, file: string | undefined, host: Host): string {
  const { message = String(cause), code } = cause as { message?: string; code?: string };
  const reason = message.split('\n')[0];
  if (file === undefined) return `This copy of node-scsynth has no addon for linux-${host.arch}. ${FROM_SOURCE}`;

  const version = /version `(GLIBC|GLIBCXX|CXXABI)_([\d.]+)' not found/.exec(reason);
  if (version) {
    const lack =
      version[1] === 'GLIBC'
        ? `glibc ${version[2]}, and this system has ${host.glibc}`
        : `a newer libstdc++ than this system's (${version[1]}_${version[2]})`;
    return `The engine needs ${lack}. Upgrade to Debian 12, Raspberry Pi OS 12, Ubuntu 22.04 or later. Or: ${FROM_SOURCE}`;
  }

  const library = /^(\S+): cannot open shared object file/.exec(reason)?.[1];
  if (file.includes('.asar.unpacked/') && (library || code === 'MODULE_NOT_FOUND')) {
    return (
      "The engine cannot be loaded from inside an asar archive. Unpack all of 'node_modules/node-scsynth/prebuilds' " +
      '(see docs/install.md).'
    );
  }
  if (code === 'MODULE_NOT_FOUND') return `There is no addon at ${file}. Build it, or unset NODE_SCSYNTH_ADDON.`;
  if (library) {
    const carried = /^libscsynth|\.sc\./.test(library);
    return `The engine's library ${library} is missing. ${carried ? REINSTALL : `Install it. Or: ${FROM_SOURCE}`}`;
  }
  if (code === 'ERR_DLOPEN_DISABLED') {
    return 'Node was told not to load addons. Start it without --no-addons, or with --allow-addons.';
  }
  if (reason.includes('failed to map segment')) {
    return `The system refused to run ${file}. Move the project to a file system that is not mounted noexec.`;
  }
  // An error with no code is the addon's own: it checks the engine as it loads.
  if (code === undefined || reason.includes('undefined symbol')) {
    return (
      `The engine is not the SuperCollider 3.13 that ${file} was built for (${reason}). ` +
      `Install node-scsynth again to get the engine that it carries. Or: ${FROM_SOURCE}`
    );
  }
  return `${file} is damaged, or is for another machine (${reason}). ${REINSTALL}`;
}
